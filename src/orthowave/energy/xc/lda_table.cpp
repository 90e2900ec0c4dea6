#include "orthowave/energy/xc/lda_table.hpp"

namespace orthowave::detail {

LdaTable::LdaTable(const Functional& functional) : pieces_((highest - lowest) >> shift) {
  // Three nodes inside each piece, near Chebyshev's.
  constexpr double reach = 7.0 / 16;
  Eigen::ArrayXXd density(3 * pieces_.size(), 1);
  for (int i = 0; i < density.size(); ++i) {
    const auto offset = static_cast<std::int32_t>((0.5 + (i % 3 - 1) * reach) * piece_width);
    density(i) = 3 / (4 * pi) * std::bit_cast<float>(lowest + i / 3 * piece_width + offset);
  }
  Functional::Values values = functional(density, {});
  values.energy /= density;

  const auto through = [](const double* y) {
    return Parabola{static_cast<float>(y[1]), static_cast<float>((y[2] - y[0]) / (2 * reach)),
                    static_cast<float>((y[2] - 2 * y[1] + y[0]) / (2 * reach * reach))};
  };
  for (std::size_t i = 0; i < pieces_.size(); ++i) {
    pieces_[i] = {through(values.energy.data() + 3 * i), through(values.by_rho.data() + 3 * i)};
  }
}

}  // namespace orthowave::detail
