// What the iterates have shown of the objective's own scales. No absolute unit of F enters.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

namespace orthowave::stiefel::detail {

class Landscape {
 public:
  /// `epsilon` is the relative rounding error of a point.
  explicit Landscape(double epsilon) : epsilon_(epsilon), objective_epsilon_(epsilon) {}

  /// The objective may have fewer digits than the point.
  void set_objective_epsilon(double epsilon) { objective_epsilon_ = epsilon; }
  double objective_epsilon() const { return objective_epsilon_; }

  void set_measured_noise(double of_value, double of_gradient) {
    measured_value_noise_ = of_value, measured_gradient_noise_ = of_gradient;
  }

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
    const double of_rounding =
        std::max(objective_epsilon_ * whole_gradient_, epsilon_ * stiffness() * size_);
    // Noise that could hide a move of a few per cent is no excuse.
    const bool is_harmless = measured_gradient_noise_ * flatness_ < 0.003 * size_;
    return std::max(of_rounding, is_harmless ? measured_gradient_noise_ : 0);
  }
  double value_noise() const {
    return measured_value_noise_ + epsilon_ * stiffness() * size_ * size_ +
           (objective_epsilon_ - epsilon_) * whole_gradient_ * size_;
  }

 private:
  double stiffness() const { return *std::max_element(curvatures_.begin(), curvatures_.end()); }

  double epsilon_, objective_epsilon_;
  double measured_value_noise_ = 0, measured_gradient_noise_ = 0;
  double size_ = 0;
  double whole_gradient_ = 0;
  double flatness_ = 0;
  std::array<double, 10> curvatures_ = {};  // only the latest: those of afar say nothing here
  std::size_t steps_ = 0;
};

}  // namespace orthowave::stiefel::detail
