// The Fourier transform of a radial function, tabulated once and then cheap at any q.
#pragma once

#include <array>
#include <vector>

#include "orthowave/pseudo/radial_function.hpp"

namespace orthowave::detail {

/// A function of q, with its derivative.
struct Sample {
  double value = 0;
  double slope = 0;
};

/// g(q) = 4π∫ r² f(r) j_l(qr) dr / qˡ, which is smooth and even. Times a solid harmonic qˡ·Y_lm and
/// (−i)ˡ it is the transform of f·Y_lm.
class FormFactor {
 public:
  /// Zero everywhere.
  FormFactor() = default;
  FormFactor(const RadialFunction& function, double max_q);

  int l() const { return l_; }
  bool empty() const { return pieces_.empty(); }

  /// Zero beyond max_q.
  Sample operator()(double q) const {
    const double place = q / step_ + 0.5;
    const auto index = static_cast<std::size_t>(place);
    if (index >= pieces_.size()) return {};
    const double t = place - static_cast<double>(index) - 0.5;
    Sample sum;
    for (const double coefficient : pieces_[index]) {
      sum = {sum.value * t + coefficient, sum.slope * t + sum.value};
    }
    return {sum.value, sum.slope / step_};
  }

  /// The values at many q, and if asked for, g′/q.
  void sample(const Eigen::ArrayXd& q, Eigen::ArrayXd& values, Eigen::ArrayXd* slopes_over_q) const;

 private:
  static constexpr int order = 8;
  /// The polynomial through the eight nearest nodes, from its highest power down.
  using Piece = std::array<double, order>;

  int l_ = 0;
  double step_ = 1;
  std::vector<Piece> pieces_;  // piece i is centred on q = i·step
};

}  // namespace orthowave::detail
