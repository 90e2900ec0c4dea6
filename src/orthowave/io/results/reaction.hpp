// What the runs of a reaction add up to.
#pragma once

#include "orthowave/ground_state/vibrations.hpp"
#include "orthowave/io/decks/equation.hpp"

namespace orthowave::detail {

struct Reaction {
  struct System {
    Participant participant;
    GroundState state;
    std::optional<Vibrations> vibrations = {};
  };
  /// Products less reactants.
  struct Change {
    std::string_view key, name;
    double value;
  };

  std::string equation;
  std::vector<System> systems = {};
  bool is_complete = false;  ///< whether every participant has been run
  std::vector<std::string> notes = {};

  /// The conditions, and each system's warnings with its name.
  void gather_notes();
  bool converged() const;
  /// Of the energy, and of what the vibrations give if all systems have them. None unless complete.
  std::vector<Change> changes() const;
};

std::string text_of(const Reaction& reaction);
std::string json_of(const Reaction& reaction);
std::string report_of(const Reaction& reaction);

/// Under their headings.
std::vector<std::vector<std::string>> system_rows(const Reaction& reaction);
std::vector<std::vector<std::string>> change_rows(const Reaction& reaction);

}  // namespace orthowave::detail
