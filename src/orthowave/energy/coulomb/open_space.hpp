// The potential of a charge in one cell alone, through the smooth kernel erf(αr)/r.
//
// This is Hockney's convolution on a cell of twice the size, which is exact while the charge stays
// inside the cell. The kernel is smooth, so only the lowest components take part.
#pragma once

#include "orthowave/basis/partial_fourier.hpp"

namespace orthowave::detail {

class OpenSpace {
 public:
  /// weight·erf(range·r)/r, with a range of at most α.
  struct Part {
    double weight, range;
  };

  /// The cell starts at the fractional position `corner`. The kernel is the sum of the parts.
  OpenSpace(const Grid& grid, const Vector3& corner, double alpha, const std::vector<Part>& parts);

  /// A slab's, which is open along this axis alone.
  OpenSpace(const Grid& grid, const Vector3& corner, double alpha, int axis);

  /// Of a slab's energy, as `Coulomb::stress`.
  Matrix3 stress(const Eigen::Ref<const Field>& density) const;

  /// The α for densities with wave numbers up to `radius`. With 0.5/bohr, the rest erfc(αr)/r is
  /// below 1e-8 from 7.5 bohr on.
  static double alpha_for(double radius) { return std::min(0.5, radius / reach); }

  /// The wave number, in units of α, above which the kernel is negligible.
  static constexpr double reach = 7.5;

  /// Returns the energy of the charge in that potential, halved.
  double add_potential(const Eigen::Ref<const Field>& density, Eigen::Ref<Field> potential) const {
    const Eigen::ArrayXcd components = transform_.analyze(density);
    transform_.add_to(kernel_ * components, potential);
    return volume_element_ * (kernel_ * components.abs2()).sum() / 2;
  }

 private:
  Eigen::ArrayXd slab_kernel(const Cell& cell) const;

  Cell cell_;
  double alpha_;
  std::optional<int> axis_;  // of a slab
  std::array<int, 3> modes_;
  PartialFourier transform_;
  Eigen::ArrayXd kernel_;
  double volume_element_;
};

}  // namespace orthowave::detail
