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
               PackedOrbitals<Scalar> gradient, double gain);

  /// Corrects the cheap model at the prepared point, which has been rounded to single precision.
  template <class Single>
  void correct(KohnSham<Single>& model, const Orbitals<Single>& point) {
    Origin<Single>& origin = std::get<Origin<Single>>(origins_);
    auto x = std::make_shared<StoredBlocks<Single>>(model.blocks().size(), model.blocks().store());
    model.blocks().for_each([&](Index b) { (*x)[b] = point.x[b]; });
    origin.reference.x = x;
    if (gain_ > 1) origin.rounded = x;
    model.match(std::move(origin.reference));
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
  template <class Single>
  struct Origin {
    Reference<Single> reference;
    // With a gain: X₀, as two parts, and η₀.
    std::shared_ptr<const StoredBlocks<Single>> rounded;
    PackedOrbitals<DoubleOf<Single>> rest;
  };

  std::tuple<Origin<float>, Origin<std::complex<float>>> origins_;
  double energy_ = 0;
  double gain_ = 1;
};

}  // namespace orthowave::detail
