#include "orthowave/ground_state/solve.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "orthowave/ground_state/detail/solver.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave {

GroundState solve(const Calculation& calculation, const SolverOptions& options,
                  const Context& context) {
  detail::Journal journal(context);
  const Plan sizes = plan(calculation, options, context.ranks);
  if (context.guess) check_guess(calculation, *context.guess);
  const detail::ScopedThreads threads(sizes.threads);
  return detail::Solver(calculation, options, context, sizes, journal).run();
}

void check_guess(const Calculation& calculation, const GroundState& guess) {
  const auto refuse = [](const std::string& difference) {
    throw InputError("the stored orbitals do not fit this calculation: " + difference);
  };
  if (!std::ranges::equal(guess.structure.atoms, calculation.structure.atoms, {}, &Atom::element,
                          &Atom::element)) {
    refuse("they are for other atoms");
  }
  if (!std::ranges::equal(guess.structure.atoms, calculation.structure.atoms, {}, &Atom::moment,
                          &Atom::moment)) {
    refuse("they come from other starting moments");
  }
  const detail::Filling filling(calculation);
  if (std::abs(guess.electrons - filling.electrons()) > 1e-6) {
    refuse(fmt::format("they hold {:g} electrons, not {:g}", guess.electrons, filling.electrons()));
  }
  const std::vector<KPoint> kpoints = reduce_by_time_reversal(calculation.basis.kpoints);
  bool same = guess.blocks.size() == filling.spins() * kpoints.size();
  for (std::size_t i = 0; same && i < guess.blocks.size(); ++i) {
    same = guess.blocks[i].spin == static_cast<int>(i / kpoints.size()) &&
           (guess.blocks[i].kpoint.k - kpoints[i % kpoints.size()].k).norm() < 1e-9;
  }
  if (!same) refuse("they are for other spins or k-points");
}

}  // namespace orthowave
