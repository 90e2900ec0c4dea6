// The Kohn–Sham ground state.
//
//   const Deck deck = read_deck("water.toml");
//   const GroundState state = solve(deck.calculation, deck.solver);
//   if (state.converged()) use(state.energy.total());
//
// Bad input throws InputError; not converging is a status.
#pragma once

#include <functional>

#include "orthowave/ground_state/ground_state.hpp"

namespace orthowave {

/// In rising order of urgency. All ranks follow the most urgent request of any.
enum class Request { proceed, checkpoint, stop };

/// What a run needs from its surroundings.
struct Context {
  /// All of these ranks call `solve` together, with the same arguments.
  Communicator ranks = {};
  /// Orbitals to start from, of any cutoff, nearby geometry or distribution over the ranks.
  const GroundState* guess = nullptr;
  std::function<Request(const Step&)> on_step = {};
  /// Gets the present state after a Request::checkpoint.
  std::function<void(const GroundState&)> on_checkpoint = {};
};

GroundState solve(const Calculation& calculation, const SolverOptions& options = {},
                  const Context& context = {});

/// Throws InputError if `guess` is for other atoms, moments, electrons, spins or k-points, as
/// `solve` would.
void check_guess(const Calculation& calculation, const GroundState& guess);

}  // namespace orthowave
