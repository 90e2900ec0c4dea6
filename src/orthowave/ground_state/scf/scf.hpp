// The self-consistent field iteration: diagonalize H at an input density, and mix the result in.
#pragma once

#include "orthowave/ground_state/objective/kohn_sham.hpp"
#include "orthowave/ground_state/scf/mixing.hpp"

namespace orthowave::detail {

class SelfConsistentField {
 public:
  SelfConsistentField(const System& system, const Filling& filling, const SolverOptions& options);

  /// Sets the first input. Otherwise it is that of the first orbitals.
  void begin_with(Densities densities) { input_ = std::move(densities); }

  /// Iterates until `watch` ends it. `point` is then the last one that `energy` evaluated. The
  /// mixing carries on from one call to the next.
  template <class Scalar>
  void descend(KohnSham<Scalar>& energy, Orbitals<Scalar>& point, double target,
               const Watcher<Scalar>& watch);

  const System& system() const { return system_; }

  /// For when H has been corrected: the next descent starts from the density of its orbitals.
  void begin_anew();

 private:
  const System& system_;
  PulayMixer mixer_;
  Densities input_;
  double least_residual_ = 1;
};

}  // namespace orthowave::detail
