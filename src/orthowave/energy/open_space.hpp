// The potential of a charge in one cell alone, through the smooth kernel erf(αr)/r.
//
// This is Hockney's convolution on a cell of twice the size, which is exact while the charge stays
// inside the cell. The kernel is smooth, so only the lowest components take part.
#pragma once

#include "orthowave/basis/partial_fourier.hpp"

namespace orthowave::detail {

class OpenSpace {
 public:
  /// The cell starts at the fractional position `corner`.
  OpenSpace(const Grid& grid, const Vector3& corner, double alpha);

  /// The wave number, in units of α, above which the kernel is negligible.
  static constexpr double reach = 7.5;

  /// Returns the energy of the charge in that potential, halved.
  double add_potential(const Eigen::Ref<const Field>& density, Eigen::Ref<Field> potential) const {
    const Eigen::ArrayXcd components = transform_.analyze(density);
    transform_.add_to(kernel_ * components, potential);
    return volume_element_ * (kernel_ * components.abs2()).sum() / 2;
  }

 private:
  std::array<int, 3> modes_;
  PartialFourier transform_;
  Eigen::ArrayXd kernel_;
  double volume_element_;
};

}  // namespace orthowave::detail
