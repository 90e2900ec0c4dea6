#include "orthowave/ground_state/start/differences.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "orthowave/energy/hubbard/shells.hpp"

namespace orthowave::detail {
bool are_same_pseudopotentials(const Pseudopotentials& a, const Pseudopotentials& b) {
  return std::ranges::equal(a, b, [](const auto& first, const auto& second) {
    const Pseudopotential& p = first.second;
    const Pseudopotential& q = second.second;
    return p.valence == q.valence && p.projectors.size() == q.projectors.size() &&
           (p.coupling - q.coupling).norm() < 1e-9 &&
           std::abs(p.short_range.transform(1) - q.short_range.transform(1)) < 1e-9 &&
           std::abs(p.core_density.transform(1) - q.core_density.transform(1)) < 1e-9;
  });
}

double distance_between(const Structure& a, const Structure& b) {
  if (a.atoms.size() != b.atoms.size()) return HUGE_VAL;
  double distance = (a.cell.vectors() - b.cell.vectors()).norm();
  for (std::size_t i = 0; i < a.atoms.size(); ++i)
    distance = std::max(distance, a.cell.wrapped(a.atoms[i].position - b.atoms[i].position).norm());
  return distance;
}

std::optional<Eigen::Index> out_of_pattern(const std::vector<Atom>& atoms,
                                           const Eigen::VectorXd& moments, bool counts_losses) {
  constexpr double vanished = 0.05;
  if (moments.size() == 0) return std::nullopt;
  Eigen::ArrayXd starts(moments.size());
  for (Eigen::Index a = 0; a < starts.size(); ++a) starts[a] = atoms[a].moment;
  // Turning all moments changes nothing. A ligand's small one may point either way.
  const double orientation = starts.matrix().dot(moments) < 0 ? -1 : 1;
  const double sizable = std::max(vanished, 0.1 * moments.cwiseAbs().maxCoeff());
  for (Eigen::Index a = 0; a < starts.size(); ++a) {
    const double along = orientation * std::copysign(1.0, starts[a]) * moments[a];
    const bool is_large = std::abs(starts[a]) > 0.5 * starts.abs().maxCoeff();
    if (starts[a] != 0 && (along < -sizable || (counts_losses && is_large && along < vanished)))
      return a;
  }
  return std::nullopt;
}

Differences::Differences(const Calculation& wanted, const Filling& filling,
                         const Reduction& reduction, const GroundState& state)
    : wanted_(wanted),
      state_(state),
      counts_(
          fmt::format("they hold {:g} electrons, not {:g}", state.electrons, filling.electrons())) {
  const std::vector<Atom>& atoms = wanted.structure.atoms;
  const std::vector<Atom>& found = state.structure.atoms;
  atoms_ = !std::ranges::equal(found, atoms, {}, &Atom::element, &Atom::element);
  components_ = !state.blocks.empty() && state.blocks.front().components != filling.components;
  const bool becomes_spinors = components_ && filling.components == 2;  // which any spin can
  const bool finds_moments =
      seeks_magnetic_order(wanted) || (filling.components == 2 && seeks_multiplicity(wanted));
  moments_ = !components_ && !finds_moments &&
             !std::ranges::equal(found, atoms, [](const Atom& a, const Atom& b) {
               return a.moment == b.moment && (a.direction - b.direction).norm() < 1e-9;
             });
  electrons_ = std::abs(state.electrons - filling.electrons()) > 1e-6;
  const bool any_spin = becomes_spinors || seeks_magnetic_order(wanted) ||
                        (seeks_multiplicity(wanted) && !state.fermi_level);
  const auto spins = static_cast<std::size_t>(
      any_spin && !state.blocks.empty() ? state.blocks.back().spin + 1 : filling.spins());
  spins_ =
      state.blocks.empty() || (components_ && !becomes_spinors) || state.blocks.size() % spins != 0;
  for (std::size_t i = 0; i < state.blocks.size(); ++i)
    spins_ |= state.blocks[i].spin != static_cast<int>(i * spins / state.blocks.size());
  const double excess = filling.counts.front() - filling.counts.back();
  magnetization_ = !filling.one_fermi_level && std::abs(state.magnetization - excess) > 1e-3;
  smearing_ = state.fermi_level.has_value() != filling.smeared();
  cutoff_ = std::abs(state.ecut - wanted.basis.ecut) > 1e-6;
  if (atoms_ || spins_) return;
  kpoints_ = !has_kpoints_of(state, wanted, reduction);
  distance_ = distance_between(wanted.structure, state.structure);
}

std::string Differences::misfit() const {
  if (atoms_) return "they are for other atoms";
  if (moments_) return "they come from other starting moments";
  if (electrons_) return counts_;
  return kpoints_ ? "they are for other spins or k-points" : "";
}

// Moments that have vanished from the same start are the answer to it.
bool Differences::has_other_order(const Calculation& stored) const {
  const std::vector<Atom>& atoms = wanted_.structure.atoms;
  if (!has_time_reversal(wanted_.structure) || !has_time_reversal(stored.structure))
    return !std::ranges::equal(atoms, state_.structure.atoms, [](const Atom& a, const Atom& b) {
      return (moment_vector(a).normalized() - moment_vector(b).normalized()).norm() < 1e-3;
    });
  const auto sign_of = [](const Atom& atom) { return atom.moment <=> 0; };
  const bool is_same_start =
      std::ranges::equal(atoms, stored.structure.atoms, {}, sign_of, sign_of);
  return out_of_pattern(atoms, state_.moments, !is_same_start).has_value();
}

bool Differences::is_same_potential(const Calculation& stored) const {
  const Model &model = wanted_.model, &other = stored.model;
  return distance_ < 1e-2 && !cutoff_ && !electrons_ && !has_other_order(stored) &&
         !(magnetization_ && wanted_.electrons.multiplicity) &&
         wanted_.electrons.magnetization == stored.electrons.magnetization &&
         model.xc == other.xc && !components_ && model.spin_orbit == other.spin_orbit &&
         model.boundary == other.boundary && model.field == other.field &&
         model.solvent == other.solvent && model.sawtooth == other.sawtooth &&
         parse_hubbard(model.hubbard) == parse_hubbard(other.hubbard) &&
         model.hubbard_projectors == other.hubbard_projectors &&
         are_same_pseudopotentials(wanted_.pseudopotentials, stored.pseudopotentials);
}

}  // namespace orthowave::detail
