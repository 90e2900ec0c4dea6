// AFBB beside SCF, in the columns of Table 6 of Jiang and Dai's paper.
#pragma once

#include <array>
#include <string>
#include <utility>
#include <vector>

#include "orthowave/ground_state/solve.hpp"

namespace orthowave {

/// Means over the starts.
struct MethodRecord {
  Method method = Method::afbb;
  double initial_energy = 0;
  double energy = 0;
  double residual = 0;
  double iterations = 0;
  double evaluations = 0;
  double feasibility = 0;
  double error = 0;  ///< (energy − the lower of the two)/|the lower of the two|
  double seconds = 0;
  int converged = 0;          ///< the number of starts that did
  std::vector<Step> history;  ///< of the first start
};

struct Comparison {
  int starts = 0;  ///< fewer than were asked for, if the monitor stopped the comparison
  std::array<MethodRecord, 2> methods;  ///< SCF, then AFBB
  GroundState state;  ///< AFBB's from the last start, without the coefficients of its orbitals
  double resolution = 1e-6;  ///< in hartree: energies that are closer than this are the same

  bool converged() const {
    return methods[0].converged == starts && methods[1].converged == starts;
  }
};

/// Each with the name of its system.
using Comparisons = std::vector<std::pair<std::string, Comparison>>;

/// Runs both methods from each of `starts` starts, with seeds counting up from options.seed. AFBB
/// is the published one if options.method says so. A search for the multiplicity comes first, and
/// counts for neither.
Comparison compare(const Calculation& calculation, SolverOptions options, int starts,
                   const Context& context = {});

/// One line: whether the energies are the same, which method failed or lies lower, and the speed
/// if both converged.
std::string verdict_of(const Comparison& comparison);

}  // namespace orthowave
