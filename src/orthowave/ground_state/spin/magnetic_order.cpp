#include "orthowave/ground_state/spin/magnetic_order.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "orthowave/ground_state/objective/stored_parts.hpp"
#include "orthowave/ground_state/run/trail.hpp"
#include "orthowave/ground_state/spin/collinear_orders.hpp"
#include "orthowave/ground_state/spin/trials.hpp"
#include "orthowave/structure/elements.hpp"

namespace orthowave::detail {
namespace {

constexpr double magnetic_tolerance = 3e-3;
constexpr int magnetic_iterations = 80;
/// In hartree. It is above the error of a trial.
constexpr double least_magnetic_gain = 5e-5;
/// A moment is local if it exceeds the first, or half of the largest one and the second.
constexpr double local_moment = 0.3, least_moment = 0.1;

/// The start of each atom that may point either way, and else zero. Cr, Mn and Fe may lose their
/// moments in parallel and keep them opposed. Cobalt and nickel order in parallel in all metals.
std::vector<double> local_moments_of(const GroundState& state) {
  const std::vector<Atom>& atoms = state.structure.atoms;
  const bool is_metal = std::ranges::all_of(atoms, is_metallic, &Atom::element);
  std::vector<double> moments = starting_moments_of(state.structure);
  const double least =
      std::clamp(state.moments.cwiseAbs().maxCoeff() / 2, least_moment, local_moment);
  for (Index a = 0; a < std::ssize(moments); ++a) {
    const int element = atoms[a].element;
    const bool is_local =
        (element >= 24 && element <= 26) ||
        (std::abs(state.moments[a]) > least && !(is_metal && (element == 27 || element == 28)));
    if (!is_local) moments[a] = 0;
  }
  return moments;
}

class MagneticSearch {
 public:
  MagneticSearch(const RunPlan& plan, const Context& context)
      : plan_(plan), context_(context), trials_(plan, context) {}

  GroundState run() {
    const GroundState* guess = context_.guess;
    if (has_known_spin(plan_, guess)) return trials_.run(plan_.with_spin_of(*guess), guess, true);
    if (guess && !starts_alike(*guess)) {
      guess = nullptr;
      if (plan_.trail) plan_.trail->forget_orbitals();
    }
    if (plan_.filling.components == 2) {
      const RunPlan settled = plan_.with_moments(moments_without_spinors());
      lowest_ = trials_.run(settled, account_.empty() ? guess : nullptr, true);
    } else {
      lowest_ = trials_.run(plan_, guess, true);
      if (search(plan_)) {
        if (plan_.trail) plan_.trail->forget_orbitals();
        lowest_ = trials_.run(plan_.with_spin_of(lowest_), &lowest_, true);
      }
    }
    return result();
  }

 private:
  bool starts_alike(const GroundState& guess) const {
    return plan_.filling.components == 2 || (starting_moments_of(guess.structure) ==
                                                 starting_moments_of(plan_.calculation.structure) &&
                                             guess.blocks.back().spin + 1 == plan_.filling.spins());
  }

  static RunPlan rough(RunPlan plan) {
    SolverOptions& options = plan.options;
    options.max_iterations =
        std::min(options.max_iterations.value_or(magnetic_iterations), magnetic_iterations);
    options.gap = false;
    options.start = Start::atomic;
    plan.has_lowest_spin = true;
    return trial_of(std::move(plan), magnetic_tolerance);
  }

  /// Returns whether a trial lies lowest.
  bool search(const RunPlan& plan) {
    if (!lowest_.converged()) return false;
    const double first_energy = trials_.energy_of(lowest_);
    bool has_changed = false;
    const auto challenge = [&](const std::vector<double>& moments, const char* name) {
      if (trials_.were_stopped()) return;
      GroundState state = trials_.run(rough(plan.with_moments(moments)), nullptr, false);
      const double energy = trials_.energy_of(state);
      if (trials_.were_stopped()) return;
      account_.push_back(fmt::format("{} at {:+.4f}", name, energy - first_energy));
      if (energy > trials_.energy_of(lowest_) - least_magnetic_gain) return;
      lowest_ = std::move(state);
      has_changed = true;
    };
    if (lowest_.stoner_product > 1)
      challenge(std::vector(lowest_.structure.atoms.size(), 0.7), "parallel moments");
    if (lowest_.density.cols() == 1) return has_changed;
    context_.ranks.broadcast(std::span(lowest_.moments.data(), lowest_.moments.size()));
    for (const auto& order : opposed_orders(lowest_.structure, local_moments_of(lowest_)))
      challenge(order, "opposed moments");
    return has_changed;
  }

  /// Plain orbitals choose where spinors start, unless a PAW dataset needs the coupling.
  std::vector<double> moments_without_spinors() {
    Calculation plain = plan_.calculation;
    if (needs_spin_orbit(plain)) return starting_moments_of(plain.structure);
    plain.model.spin_orbit = plain.model.noncollinear = false;
    plain.basis.kpoints = plan_.reduction.all_kpoints;
    plain.electrons.bands.reset();
    for (Atom& atom : plain.structure.atoms) atom.direction.setZero();
    const RunPlan scout = rough(RunPlan(std::move(plain), plan_.options, context_.ranks));
    lowest_ = trials_.run(scout, nullptr, false);
    if (!search(scout)) account_.clear();
    drop_orbitals(lowest_);
    return starting_moments_of(lowest_.structure);
  }

  GroundState result() {
    trials_.describe(lowest_);
    if (lowest_.converged()) lowest_.spin_sought_with = plan_.calculation.model.xc;
    if (!account_.empty())
      lowest_.notes.push_back(fmt::format(
          "other starts were tried, and the lowest state is kept: the first at 0, {} hartree",
          fmt::join(account_, ", ")));
    return std::move(lowest_);
  }

  const RunPlan& plan_;
  const Context& context_;
  Trials trials_;
  GroundState lowest_;
  std::vector<std::string> account_;
};

}  // namespace

bool seeks_magnetic_order(const Calculation& calculation) {
  const Electrons& electrons = calculation.electrons;
  return electrons.find_magnetic_order && electrons.width > 0 && !electrons.multiplicity &&
         !electrons.magnetization;
}

void take_order_of(const GroundState& state, Calculation& calculation) {
  if (!std::exchange(calculation.electrons.find_magnetic_order, false)) return;
  for (std::size_t a = 0; Atom & atom : calculation.structure.atoms) {
    atom.moment = state.structure.atoms[a].moment;
    atom.direction = state.structure.atoms[a++].direction;
  }
}

GroundState solve_lowest_magnetic_order(const RunPlan& plan, const Context& context) {
  return MagneticSearch(plan, context).run();
}

}  // namespace orthowave::detail
