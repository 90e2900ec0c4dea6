// Direct minimization: the energy (6.5) handed to Algorithm 4.1, which is stiefel/detail/afbb.hpp.
#pragma once

#include "orthowave/ground_state/direct/virtual_orbitals.hpp"
#include "orthowave/ground_state/levels/empty_levels.hpp"
#include "orthowave/ground_state/objective/budget.hpp"
#include "orthowave/ground_state/objective/kohn_sham.hpp"
#include "orthowave/stiefel/detail/secant_model.hpp"

#include <tuple>

namespace orthowave::detail {

class DirectMinimizer {
 public:
  /// `as_published` is Algorithm 4.1 with the settings of section 6.1, and no preconditioner.
  DirectMinimizer(bool as_published, const Budget& budget)
      : as_published_(as_published), budget_(budget) {}

  /// Descends until `watch` ends it or no step makes progress. `point` is then the last one that
  /// `energy` evaluated. Give `empty` if there is no gap: the descent then keeps a longer memory,
  /// and follows those levels.
  template <class Scalar>
  void descend(KohnSham<Scalar>& energy, Orbitals<Scalar>& point, EmptyLevels* empty,
               bool is_amplified, const Watcher<Scalar>& watch);

  /// Descents in the same number type, which must be of single precision, precondition with them.
  template <class Scalar>
  void adopt(VirtualOrbitals<Scalar> virtuals) {
    if constexpr (is_single<Scalar>)
      std::get<VirtualOrbitals<Scalar>>(virtuals_) = std::move(virtuals);
  }

  /// Drops the secant pairs that descents in single precision hand on. They hold only while the
  /// orbitals keep their frame.
  void forget() { memories_ = {}; }

 private:
  template <class Scalar>
  using Memory = stiefel::detail::SecantMemory<PackedOrbitals<Scalar>>;

  bool as_published_;
  Budget budget_;

  double step_ = 0.5;  // carried from one descent to the next
  std::tuple<Memory<float>, Memory<std::complex<float>>> memories_;
  std::tuple<VirtualOrbitals<float>, VirtualOrbitals<std::complex<float>>> virtuals_;
};

}  // namespace orthowave::detail
