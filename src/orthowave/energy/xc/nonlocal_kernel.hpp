// The kernel φ(q₁, q₂, r) of a van der Waals functional between a few values of q, in Fourier
// space, and the splines that interpolate in q: Román-Pérez and Soler, Phys. Rev. Lett. 103,
// 096102.
//
// The meshes and the quadratures are those of pw.x, whose energies depend on them.
#pragma once

#include "orthowave/energy/xc/functional.hpp"

namespace orthowave::detail {

class NonlocalKernel {
 public:
  static constexpr int size = 20;
  using Square = Eigen::Matrix<double, size, size>;

  /// A place on a natural cubic spline: f = a·f_i + b·f_(i+1) + c·f″_i + d·f″_(i+1).
  struct Place {
    int i;
    Eigen::Array4d factors, slopes;
  };

  /// It is worked out when first asked for.
  static const NonlocalKernel& of(NonlocalPart part);

  double largest_q() const { return mesh_[size - 1]; }
  double least_q() const { return mesh_[0]; }

  int interval_of(double q) const;
  Place place_of(double q, int interval) const;
  /// What the factors multiply in the spline that is 1 at q number `alpha`, and 0 at the others.
  Eigen::Array4d spline(int alpha, int interval) const {
    return {alpha == interval ? 1.0 : 0.0, alpha == interval + 1 ? 1.0 : 0.0,
            bends_(interval, alpha), bends_(interval + 1, alpha)};
  }

  /// At a wave number, or its derivative there.
  Square at(double k, bool as_slope = false) const;

 private:
  explicit NonlocalKernel(bool is_rvv10);

  Eigen::ArrayXd mesh_;
  Eigen::MatrixXd bends_;
  Eigen::MatrixXd values_, value_bends_;  // a Square in each column
};

}  // namespace orthowave::detail
