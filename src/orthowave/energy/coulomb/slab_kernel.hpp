// Coulomb's law between the charges of a slab and their images in its plane alone.
#pragma once

#include <cmath>

#include "orthowave/basis/sphere.hpp"
#include "orthowave/structure/cell.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {

/// erf(αr)/r, on a cell that is stretched across the slab, and cut off at half that cell's height
/// (Ismail-Beigi, Phys. Rev. B 73, 233103). Charges that are closer than that meet no image.
///
/// A charged sheet has the potential −2πσ·(|z| − c/4), where c is the height of the true cell. So
/// its mean over the cell is zero, as with pw.x's assume_isolated = '2D'.
class SlabKernel {
 public:
  SlabKernel(const Cell& cell, int axis, double stretch, double alpha)
      : axis_(axis),
        alpha_(alpha),
        normal_(cell.reciprocal().col(axis).normalized()),
        height_(cell.height(axis)),
        reach_(stretch * height_ / 2),
        stretched_(cell.vectors() *
                   (Vector3::Ones() + (stretch - 1) * Vector3::Unit(axis)).asDiagonal()) {}

  const Cell& stretched() const { return stretched_; }

  /// At a wave of the stretched cell, and over its volume.
  double operator()(const Miller& m) const {
    if (m == Miller{}) return pi * reach_ * (height_ - 2 * reach_) / stretched_.volume();
    const Vector3 g = stretched_.reciprocal() * as_vector(m);
    const double square = g.squaredNorm(), across = g.dot(normal_),
                 along = (g - across * normal_).norm();
    const bool is_flat = m[(axis_ + 1) % 3] == 0 && m[(axis_ + 2) % 3] == 0;
    const double edge =
        (is_flat ? 0 : across / along * std::sin(across * reach_)) - std::cos(across * reach_);
    return 4 * pi / square * (1 + std::exp(-along * reach_) * edge) *
           std::exp(-square / (4 * alpha_ * alpha_)) / stretched_.volume();
  }

 private:
  int axis_;
  double alpha_;
  Vector3 normal_;
  double height_, reach_;
  Cell stretched_;
};

/// ∂/∂ε of a smooth function of the cell, by central differences.
template <class Function>
Matrix3 strain_derivative(const Cell& cell, const Function& of_cell) {
  constexpr double step = 1e-5;
  Matrix3 derivative;
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j <= i; ++j) {
      Matrix3 strain = Matrix3::Zero();
      strain(i, j) += step / 2;
      strain(j, i) += step / 2;
      const Matrix3 change = strain * cell.vectors();
      derivative(i, j) = derivative(j, i) =
          (of_cell(Cell(cell.vectors() + change)) - of_cell(Cell(cell.vectors() - change))) /
          (2 * step);
    }
  }
  return derivative;
}

}  // namespace orthowave::detail
