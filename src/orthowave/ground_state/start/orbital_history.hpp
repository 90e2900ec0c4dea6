// The orbitals of the last few geometries, and from them those of the next.
//
// They are taken to be a smooth random function of the geometry, known up to each run's residual,
// and the prediction is the best linear one (kriging). Along a trajectory that is a polynomial in
// time, and across the steps of a relaxation a linear fit.
#pragma once

#include <deque>

#include "orthowave/ground_state/objective/kohn_sham.hpp"

namespace orthowave::detail {

/// `offsets` are the earlier geometries less the last, in columns, and `errors` those of their
/// orbitals and then of the last. The orbitals at `wanted` are the last plus Σ weight·(theirs −
/// last).
Eigen::VectorXd kriging_weights(const Eigen::MatrixXd& offsets, const Eigen::ArrayXd& errors,
                                const Eigen::VectorXd& wanted);

template <class Single>
class OrbitalHistory {
 public:
  bool empty() const { return last_.x.empty(); }

  /// Only nearly orthonormal, and in the frame of the last orbitals.
  Orbitals<Single> predict(const System& system) const;

  /// Adds `point`, which `energy` evaluated last, and keeps so many geometries: the latest, but
  /// perhaps the first too.
  void add(const KohnSham<DoubleOf<Single>>& energy, const Orbitals<DoubleOf<Single>>& point,
           int most, bool keeps_first);

 private:
  struct Earlier {
    Structure structure;
    double residual;
    PackedOrbitals<Single> offset;  // its orbitals, turned to the frame of the last, less those
  };

  /// From the last geometry: the moves of the atoms within the cell, and then those of the cell.
  Eigen::VectorXd offset_of(const Structure& other) const;

  Structure structure_;
  double residual_ = 0;
  Orbitals<Single> last_;
  BlockValues certainties_;  // a nearly empty band is far from converged, and is not extrapolated
  std::deque<Earlier> earlier_;
};

}  // namespace orthowave::detail
