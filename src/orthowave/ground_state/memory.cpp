// What a run holds at its peak, and the fastest way to stay within a limit. docs/memory.md has the
// table that this follows.
#include <fmt/format.h>

#include <numeric>

#include "orthowave/energy/hubbard/shells.hpp"
#include "orthowave/energy/xc/functional.hpp"
#include "orthowave/ground_state/run/stages.hpp"
#include "orthowave/parallel/machine.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave::detail {
namespace {

using Parts = std::vector<std::pair<std::string, double>>;

/// The share of a limit that the estimate may take.
constexpr double safe_share = 0.9;

double total_of(const Parts& parts) {
  return std::accumulate(parts.begin(), parts.end(), 0.0,
                         [](double sum, const auto& part) { return sum + part.second; });
}

/// The bytes of the busiest rank.
class Footprint {
 public:
  Footprint(const RunPlan& plan, int ranks, int other_states)
      : plan_(plan),
        calculation_(plan.calculation),
        sizes_(plan.sizes),
        ranks_(ranks),
        other_states_(other_states) {
    const int all = sizes_.kpoints * plan.filling_of_blocks().spins(),
              groups = group_count(all, ranks), sharers = ranks / groups;
    blocks_ = std::ceil(1.0 * all / groups);
    kpoints_ = std::min<double>(blocks_, sizes_.kpoints);
    hands_ =
        threads_take_blocks(static_cast<Index>(blocks_), sizes_.kpoints, sharers, sizes_.threads)
            ? sizes_.threads
            : 1;
    components_ = plan.filling.components;
    waves_ = static_cast<double>(sizes_.plane_waves) / sharers;
    rows_ = components_ * waves_;
    number_ = sizes_.real_orbitals ? 4 : 8;
    columns_ = std::ranges::max(sizes_.orbitals);
    const double mean =
        blocks_ == all ? (sizes_.orbitals.front() + sizes_.orbitals.back()) / 2.0 : columns_;
    copy_ = rows_ * number_ * blocks_ * mean;
    const auto count = [](const auto& functions, auto l_of) {
      return std::accumulate(functions.begin(), functions.end(), 0,
                             [&](int sum, const auto& f) { return sum + 2 * l_of(f) + 1; });
    };
    const auto of_projectors = [&](const Pseudopotential& pseudo) {
      const bool is_resolved = calculation_.model.spin_orbit && pseudo.spin_orbit;
      return count(is_resolved ? pseudo.spin_orbit->projectors : pseudo.projectors,
                   [](const auto& f) { return f.l; });
    };
    for (const auto& [species, pseudo] : calculation_.pseudopotentials)
      profiles_ += of_projectors(pseudo);
    for (const Atom& atom : calculation_.structure.atoms) {
      const Pseudopotential& pseudo = calculation_.pseudopotentials.at(atom.species());
      projectors_ += of_projectors(pseudo);
      atomic_orbitals_ +=
          components_ * count(pseudo.orbitals, [](const auto& f) { return f.radial.l; });
      has_cores_ |= !pseudo.core_density.empty();
      hubbard_ += count(hubbard_shells_of(calculation_.model, atom.species(), pseudo),
                        [](const auto& shell) { return shell.l; });
    }
  }

  /// With everything in memory: those of the stage that holds the most.
  Parts whole(const Budget& budget) const {
    Parts parts = std::ranges::max(stages(budget), {}, total_of);
    std::ranges::copy(fixed(budget), std::back_inserter(parts));
    return parts;
  }

  /// With only the blocks in hand.
  Parts least(const Budget& budget) const {
    Parts parts = fixed(budget);
    const double touched =
        method() == Method::afbb_paper || is_smeared() ? 4 : 3;  // matrices of a block
    const std::vector<Parts> all = stages(budget);
    double most = all.front().back().second;  // the start touches nothing but its work space
    for (const Parts& stage : std::span(all).subspan(1))
      most = std::max(most, stage.back().second + hands_ * touched * block());
    parts.emplace_back("the blocks in hand", most);
    return parts;
  }

  /// The most that the allocator holds for each byte of matrices that come and go. Only large ones
  /// get pages of their own, which leave no holes.
  double streaming_overhead() const { return block() > 130e6 ? 1.2 : 2.5; }

  /// The most earlier geometries whose orbitals fit into so many bytes. Beyond three, they must be
  /// small. The last is whole, and the others are packed.
  int geometries_within(double bytes) const {
    constexpr int most = 8;
    const double packed = copy_ * packed_size(16) / 4;
    const double allowed = std::min(bytes, std::max(100e6, copy_ + 2 * packed));
    return allowed < copy_
               ? 0
               : static_cast<int>(std::min<double>(most, 1 + (allowed - copy_) / packed));
  }

  /// Of the tall matrices.
  double streamed(const Budget& budget) const {
    return total_of(whole(budget)) - total_of(fixed(budget));
  }

 private:
  Method method() const { return plan_.options.method; }
  bool is_smeared() const { return plan_.filling.smeared(); }
  double block() const { return rows_ * number_ * columns_; }

  /// The last part of each is the work space.
  std::vector<Parts> stages(const Budget& budget) const {
    const double packed = copy_ * packed_size(16) / 4, overlap = is_augmented(calculation_) ? 1 : 0;
    const auto conditioning = is_smeared() ? Conditioning::smeared : Conditioning::gapped;
    const bool is_afbb = method() == Method::afbb;
    const double pair = is_afbb ? copy_ * packed_size(Budget::pair_bits(conditioning)) / 2 : 0;
    const double pairs = pair * budget.pairs(copy_ / 4, conditioning);
    const double virtuals = is_afbb && !is_smeared()
                                ? copy_ * std::clamp(atomic_orbitals_ / columns_ - 1, 0.0, 1.0)
                                : 0;
    const double empty =
        is_smeared() ? 0 : std::max(2.0, calculation_.electrons.bands.value_or(0) - columns_);
    const double of_empty = 16 * rows_ * blocks_ * empty,
                 eigensolver = (9 + 3 * overlap) * rows_ * number_;
    const bool is_amplified = plan_.options.tolerance < 3 * single_floor_of(plan_);
    const double correction = is_amplified || cheap_grids(plan_) ? copy_ + packed : 0;
    const double rest = is_amplified && (!is_smeared() || !is_afbb) ? packed : 0;
    const auto stage = [&](double orbitals, double kept, double work) {
      return Parts{
          {"orbitals and their steps", orbitals + virtuals + of_empty + 2 * other_states_ * copy_},
          {"secant pairs", kept},
          {"work space", hands_ * work}};
    };
    const double in_double = std::max(4 * block(), 2 * eigensolver * empty);
    std::vector<Parts> all = {
        stage(copy_, 0,
              (2 + overlap) * rows_ * number_ * std::max(atomic_orbitals_, columns_) + block()),
        stage(2 * copy_ + 2 * packed, pairs, in_double)};
    if (is_afbb)
      all.push_back(stage(3 * copy_ + correction + rest, pairs, (is_smeared() ? 2 : 1) * block()));
    if (method() == Method::scf)
      all.push_back(stage(copy_ + correction + rest, 0, eigensolver * columns_));
    if (method() == Method::afbb_paper)
      all.push_back(stage((12 + 2 * overlap) * copy_, 0, in_double));
    return all;
  }

  /// Densities, potentials and their transforms, in double precision.
  double fields() const {
    const double points = 1.0 * sizes_.grid[0] * sizes_.grid[1] * sizes_.grid[2],
                 spins = plan_.filling.columns();
    const bool has_gradient =
        Functional(calculation_.model.xc, 1, calculation_.model.exchange).uses_gradient();
    const double of_spin = 4 + (has_gradient ? 3 : 0) + (plan_.options.stress ? 3 : 0) +
                           (method() == Method::scf ? 6 : 0);
    double of_terms = 0;
    for (const Traits& term : traits_of(calculation_.model))
      of_terms += term.fields +
                  (term.needs_kinetic_density ? spins * (method() == Method::scf ? 22 : 4) : 0);
    return 8 * points *
           (6 + of_terms + (has_gradient ? 2 : 0) + (has_cores_ ? 3 : 0) + hands_ +
            spins * (of_spin + sizes_.threads / 4.0));
  }

  /// Every rank has all orbitals, and each thread a few on the grid, with their sums.
  double exchange() const {
    if (!is_hybrid(calculation_.model)) return 0;
    const double points = 1.0 * sizes_.grid[0] * sizes_.grid[1] * sizes_.grid[2];
    const double held = std::min<double>(
        4 * sizes_.threads, columns_ * (sizes_.real_orbitals ? 0.5 : sizes_.threads) + 0.5);
    const double orbitals = 16.0 * static_cast<double>(sizes_.plane_waves) * columns_;
    return orbitals * (sizes_.kpoints * plan_.filling_of_blocks().spins() + 2) +
           8 * points * (4 * held + 4 + 4 * sizes_.threads);
  }

  /// What cannot be streamed.
  Parts fixed(const Budget& budget) const {
    const auto atoms = static_cast<double>(calculation_.structure.atoms.size());
    const double factors =
        waves_ * (4 * profiles_ + number_ * (atoms + components_ * components_ * hubbard_));
    const double stretches = 3 * sizes_.threads * std::min(waves_, 2048.0) * projectors_ * number_;
    const double on_site =
        is_augmented(calculation_) ? projectors_ * (projectors_ + 2 * components_ * columns_) : 0;
    const double squares = columns_ * columns_;
    return {
        {"fields on the grid", fields()},
        {"exact exchange", exchange()},
        {"projectors", stretches + factors * std::max(budget.keeps_projectors ? kpoints_ : 0,
                                                      hands_ * (plan_.options.stress ? 8 : 2))},
        {"plane waves", kpoints_ * (32 * waves_ + 40.0 * static_cast<double>(sizes_.plane_waves))},
        {"small matrices",
         number_ * (blocks_ * (on_site + squares * (is_smeared() ? 20 : 6)) +
                    hands_ * (6 * atomic_orbitals_ * atomic_orbitals_ + 12 * squares))},
        {"the program and its libraries", ranks_ > 1 ? 52e6 : 38e6}};
  }

  const RunPlan& plan_;
  const Calculation& calculation_;
  const Plan& sizes_;
  int ranks_, other_states_;
  double blocks_, kpoints_, hands_;  // of this rank; and those that are worked on at once
  double rows_, columns_, number_;   // of a block, and the bytes of a number in single precision
  double waves_, components_;        // whose product is its rows
  double copy_;                      // of all orbitals of this rank
  double profiles_ = 0, projectors_ = 0, atomic_orbitals_ = 0, hubbard_ = 0;
  bool has_cores_ = false;
};

}  // namespace

void plan_memory(RunPlan& plan, const Communicator& ranks, int other_states) {
  const double of_machine =
      -ranks.max(-memory_limit(ranks.same_machine().size(), plan.sizes.threads));
  const double given = plan.options.memory;
  const double limit = given == 0                ? of_machine
                       : plan.options.only_plans ? given
                                                 : std::min(given, of_machine);
  const double room = safe_share * limit;
  const Footprint footprint(plan, ranks.size(), other_states);
  Budget& budget = plan.budget;
  const auto excess = [&] { return total_of(footprint.whole(budget)) - room; };
  const double wanted = total_of(footprint.whole(budget));

  std::string given_up;
  while (excess() > 0 && budget.pair_bytes > 1e6) budget.pair_bytes *= 0.9;
  if (total_of(footprint.whole(budget)) < wanted) given_up = "fewer secant pairs are kept";
  if (excess() > 0) {
    budget.keeps_projectors = false;
    given_up +=
        std::string(given_up.empty() ? "" : ", and ") + "projectors are made anew for each block";
  }
  Parts parts = footprint.whole(budget);
  if (excess() > 0) {
    budget.pair_bytes = Budget().pair_bytes;
    const double least = total_of(parts = footprint.least(budget));
    if (least > room) {
      throw InputError(fmt::format(
          "the run needs at least {:.0f} MB of memory for each process, but has {:.0f} MB: allow "
          "more, lower ecut, shrink the cell or use more machines",
          std::ceil(std::min(least, total_of(footprint.whole(
                                        {.pair_bytes = 0, .keeps_projectors = false}))) /
                    safe_share / 1e6),
          limit / 1e6));
    }
    if (ranks.max(is_in_memory(scratch_folder()) ? 1 : 0) > 0)
      throw InputError(
          fmt::format("the run would take {:.0f} MB and has {:.0f} MB, but the scratch folder {} "
                      "is itself in memory: set ORTHOWAVE_SCRATCH to one on a disk",
                      wanted / 1e6, limit / 1e6, scratch_folder()));
    budget.capacity = (room - least) / footprint.streaming_overhead() / (1 + other_states);
    parts.emplace_back("blocks that stay in memory", 0.85 * (room - least));
    given_up = fmt::format(
        "projectors are made anew for each block, and up to {:.0f} MB of orbitals wait in a "
        "scratch file in {}",
        footprint.streamed(budget) / 1e6, scratch_folder());
  } else if (-excess() < 0.2 * room) {
    budget.capacity =
        footprint.streamed(budget) - excess();  // in case the run needs more bands or pairs
  }
  if (!budget.capacity) {
    budget.gapless_pair_bytes = std::min(budget.gapless_pair_bytes, -excess() / 2);
    budget.geometries = footprint.geometries_within(-excess() / 2 / (1 + other_states));
  }
  if (!given_up.empty())
    plan.sizes.notes.push_back(fmt::format("the run would take {:.0f} MB, and has {:.0f} MB: {}",
                                           wanted / 1e6, limit / 1e6, given_up));

  std::erase_if(parts, [](const auto& part) { return part.second == 0; });
  std::ranges::sort(parts, std::greater(), &Parts::value_type::second);
  plan.sizes.bytes = total_of(parts);
  plan.sizes.memory_parts = std::move(parts);
}

}  // namespace orthowave::detail
