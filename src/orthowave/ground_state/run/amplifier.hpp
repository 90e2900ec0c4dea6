// Lets single precision solve for a step that is smaller than its own rounding errors.
//
// Near the minimum the step from X₀ is linear in the gradient there. So a cheap model is corrected
// to have `gain` times the true gradient at X₀, and the step that it finds is divided by the gain.
#pragma once

#include <tuple>

#include "orthowave/ground_state/objective/kohn_sham.hpp"

namespace orthowave::detail {

class Amplifier {
 public:
  /// For a `point` that `energy` evaluated last, with this gradient.
  template <class Scalar>
  void prepare(const KohnSham<Scalar>& energy, const Orbitals<Scalar>& point,
               Orbitals<Scalar> gradient, double gain);

  /// Corrects the cheap model, whose next point must be the prepared one.
  template <class Single>
  void correct(KohnSham<Single>& model) {
    model.match(std::move(std::get<Reference<Single>>(references_)));
  }

  /// The true figures for those of the corrected model.
  double energy_of(double energy) const {
    return gain_ == 1 ? energy : energy_ + (energy - energy_) / (gain_ * gain_);
  }
  double residual_of(double residual) const { return residual / gain_; }

  /// Takes the model's solution to the true one, and ends the amplification.
  template <class Double>
  void restore(const KohnSham<Double>& energy, Orbitals<Double>& point);

 private:
  std::tuple<Reference<float>, Reference<std::complex<float>>> references_;
  std::tuple<Orbitals<double>, Orbitals<Complex>> origins_;
  double energy_ = 0;
  double gain_ = 1;
};

}  // namespace orthowave::detail
