// The sizes of a run, found without allocating anything large.
#pragma once

#include <string>
#include <vector>

#include "orthowave/ground_state/calculation.hpp"
#include "orthowave/parallel/communicator.hpp"

namespace orthowave {

struct Plan {
  GridShape grid = {};
  long plane_waves = 0;  ///< in the whole sphere at Γ
  int kpoints = 0;       ///< after symmetry and time reversal
  double electrons = 0;
  std::vector<int> orbitals;  ///< in each block of each spin
  bool real_orbitals = false;
  int threads = 0;   ///< of each rank
  double bytes = 0;  ///< an estimate of one rank's peak memory
  std::vector<std::string> notes;
  std::string space_group = {};  ///< such as "Fd-3m (227)"; empty if symmetry is not used
  int operations = 1;            ///< those of it that are used
  /// What `bytes` consists of, from the largest part down.
  std::vector<std::pair<std::string, double>> memory_parts = {};
};

/// Throws InputError if `solve` would, as for a run that cannot fit in memory.
Plan plan(const Calculation& calculation, const SolverOptions& options = {},
          const Communicator& ranks = {});

}  // namespace orthowave
