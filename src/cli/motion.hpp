// What the commands that move atoms share.
#pragma once

#include "cli/job.hpp"

namespace orthowave::cli {

/// An extended XYZ file that grows by a frame at a time. Without a path it does nothing.
class Trajectory {
 public:
  /// Begins with the first `kept` frames of a file that is there already.
  Trajectory(std::string path, const Communicator& world, std::size_t kept);

  void add(const Frame& frame, const Calculation& calculation);

 private:
  std::string path_;
  Communicator world_;
  std::optional<std::size_t> kept_;  // until the first frame is added
};

/// With the multiplicity that was found. Only the search would find a broken singlet again.
Deck as_run(Deck deck, const GroundState& state);

/// Refuses a deck that cannot be relaxed, and brings its atoms to rest. `bar` is what the input
/// asks for that this search cannot do.
void prepare_search(Job& job, const std::string& bar);

/// The flags of a search for a minimum, a saddle or a path.
struct SearchFlags : DeckFlags {
  explicit SearchFlags(CLI::App& command);

  /// Also refuses at once a structure that could not be written later.
  void prepare(Job& job, const std::string& bar) const;
  /// Writes the output and the structure.
  void save(Job& job, const GroundState& state) const;

  std::string trajectory, structure;
};

}  // namespace orthowave::cli
