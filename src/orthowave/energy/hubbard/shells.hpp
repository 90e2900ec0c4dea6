// Which shells have a Hubbard U.
#pragma once

#include <string>
#include <vector>

#include "orthowave/energy/atomic/ions.hpp"

namespace orthowave::detail {

/// One entry of Model::hubbard.
struct HubbardRequest {
  int species = 0;
  std::string shell;
  double u = 0;

  /// An element stands for all its species.
  bool is_for(int other) const { return other == species || other % 1000 == species; }
  bool operator==(const HubbardRequest&) const = default;
};

/// Throws InputError for a text that is not such as "Ni 3d 5 eV, O 2p 3 eV".
std::vector<HubbardRequest> parse_hubbard(const std::string& text);

/// In the order of the pseudopotential's shells. Throws InputError if it lacks one that is asked
/// for.
std::vector<HubbardShell> hubbard_shells_of(const Model& model, int species,
                                            const Pseudopotential& pseudo);

}  // namespace orthowave::detail
