// The energy against the cutoff, and the cutoff that meets an accuracy.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "orthowave/ground_state/solve.hpp"

namespace orthowave {

struct ScanOptions {
  double accuracy = 1e-3;  ///< hartree for each atom
  double first = 10;       ///< the lowest cutoff
  double last = 300;       ///< no higher cutoff is tried
  double ratio = 1.25;     ///< of one cutoff to the one before
};

struct ScanPoint {
  double ecut = 0;
  double energy = 0;
  double error = 0;  ///< for each atom: the distance from the energy at the highest cutoff
  long plane_waves = 0;
  int evaluations = 0;
  double seconds = 0;
  bool converged = false;
};

struct CutoffScan {
  std::vector<ScanPoint> points;
  /// The lowest cutoff from which on all errors meet the accuracy. Unset if the energy had not
  /// settled.
  std::optional<double> ecut;
  GroundState state;  ///< at the highest cutoff
};

/// Raises the cutoff, each run starting from the last, until two steps in a row change the energy
/// by less than the accuracy and the second by less than a quarter of it. Every run has its default
/// grid.
CutoffScan scan_cutoff(Calculation calculation, SolverOptions solver, const ScanOptions& options,
                       Context context = {},
                       const std::function<void(const ScanPoint&)>& on_point = {});

}  // namespace orthowave
