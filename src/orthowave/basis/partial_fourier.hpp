// A few low Fourier components of a real field whose points need not fill the period.
#pragma once

#include <array>

#include "orthowave/basis/grid.hpp"
#include "orthowave/parallel/scalar.hpp"

namespace orthowave::detail {

/// One matrix product for each axis, which beats a padded FFT while the components are few.
class PartialFourier {
 public:
  /// coordinates[axis] are those of the grid's planes, in periods. Keeps |m_axis| ≤ reach[axis],
  /// and of axis 2 only m₂ ≥ 0.
  PartialFourier(const std::array<Eigen::ArrayXd, 3>& coordinates, const std::array<int, 3>& reach);

  /// Σ_r f(r)·e^(−2πi·m·u), with m₂ fastest and m₀ slowest.
  Eigen::ArrayXcd analyze(const Eigen::Ref<const Field>& field) const;
  /// field += Re Σ_m c_m·e^(2πi·m·u)
  void add_to(const Eigen::ArrayXcd& components, Eigen::Ref<Field> field) const;

 private:
  std::array<Matrix<Complex>, 3> waves_;  // (point, m): e^(−2πi·m·u)
};

}  // namespace orthowave::detail
