// The jobs that move atoms, which their own commands run, and `run` if an input asks for them.
#pragma once

#include "cli/job.hpp"
#include "orthowave/ground_state/vibrations.hpp"

namespace orthowave::cli {

/// With the spin that was found. Only the search would find a broken singlet again.
Deck as_run(Deck deck, const GroundState& state);

/// Whether the motion that the input asks for cannot be done, even with these flags.
bool is_obstructed(const Task& task, const DeckFlags& flags);

/// Refuses a deck whose atoms cannot be moved as it asks, and brings them to rest.
void prepare_search(Job& job);

/// The flags of a search for a minimum, a saddle or a path.
struct SearchFlags : DeckFlags {
  explicit SearchFlags(CLI::App& command);

  Outputs outputs() const {
    return {{trajectory, FileKind::trajectory}, {structure, FileKind::structure}};
  }
  /// Refuses at once a structure that could not be written later.
  void check_structure(Job& job) const;
  /// Writes the output and the structure.
  void save(Job& job, const GroundState& state) const;
  void save_structure(Job& job, const GroundState& state) const;

  std::string trajectory, structure;
};

/// To the nearest minimum, or if it `climbs`, saddle point.
Outcome run_search(Job& job, const SearchFlags& flags, bool climbs);

Outcome run_dynamics(Job& job, const DeckFlags& flags, const std::string& trajectory_path);

/// They stop on a signal, and have the state's notes too.
Vibrations run_vibrations(const Calculation& calculation, const GroundState& state,
                          const SolverOptions& solver, const VibrationOptions& options,
                          const Console& console, const Communicator& world,
                          const std::string& record = {});

}  // namespace orthowave::cli
