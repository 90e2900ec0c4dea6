// What the iterates have shown of the objective's own scales. No absolute unit of F enters.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

namespace orthowave::stiefel::detail {

class Landscape {
 public:
  /// `epsilon` is the relative rounding error of a point.
  explicit Landscape(double epsilon) : epsilon_(epsilon) {}

  /// Notes ‖X‖ and the norm of the objective's whole gradient G at an accepted point.
  void visit(double point_norm, double whole_gradient_norm) {
    size_ = std::max(size_, point_norm);
    whole_gradient_ = whole_gradient_norm;
  }

  /// Notes a step of length ‖S‖ that changed D by ‖Y‖. Very short ones show only rounding errors.
  void learn(double step, double gradient_change) {
    if (!(gradient_change > 0 && step > 0)) return;
    flatness_ = std::max(flatness_, step / gradient_change);
    if (step >= std::sqrt(epsilon_) * size_)
      curvatures_[steps_++ % curvatures_.size()] = gradient_change / step;
  }

  /// The largest ‖X‖ so far.
  double size() const { return size_; }
  /// The size of a gradient that is far from zero here: that of G, or of F/‖X‖.
  double gradient_scale(double value) const {
    return size_ > 0 ? std::max(whole_gradient_, std::abs(value) / size_) : whole_gradient_;
  }
  /// The inverse of the least curvature met. The minimizer is about flatness·‖D‖ away.
  double flatness() const { return flatness_; }

  /// What rounding X and G does to D, and to F.
  double gradient_noise() const {
    return epsilon_ * std::max(whole_gradient_, stiffness() * size_);
  }
  double value_noise() const { return epsilon_ * stiffness() * size_ * size_; }

 private:
  double stiffness() const { return *std::max_element(curvatures_.begin(), curvatures_.end()); }

  double epsilon_;
  double size_ = 0;
  double whole_gradient_ = 0;
  double flatness_ = 0;
  std::array<double, 10> curvatures_ = {};  // only the latest: those of afar say nothing here
  std::size_t steps_ = 0;
};

}  // namespace orthowave::stiefel::detail
