// Direct minimization: the energy (6.5) handed to Algorithm 4.1, which is stiefel/detail/afbb.hpp.
#pragma once

#include "orthowave/ground_state/direct/virtual_orbitals.hpp"
#include "orthowave/ground_state/levels/empty_levels.hpp"
#include "orthowave/ground_state/objective/kohn_sham.hpp"
#include "orthowave/stiefel/detail/secant_model.hpp"

#include <tuple>

namespace orthowave::detail {

class DirectMinimizer {
 public:
  /// `as_published` is Algorithm 4.1 with the settings of section 6.1, and no preconditioner.
  explicit DirectMinimizer(bool as_published) : as_published_(as_published) {}

  /// Descends until `watch` ends it or no step makes progress. `point` is then the last one that
  /// `energy` evaluated. Give `empty` if there is no gap: the descent then keeps a longer memory,
  /// and follows those levels.
  template <class Scalar>
  void descend(KohnSham<Scalar>& energy, Orbitals<Scalar>& point, EmptyLevels* empty,
               const Watcher<Scalar>& watch);

  /// Takes one set for each block. Descents in the same number type, which must be of single
  /// precision, then precondition with them.
  template <class Scalar>
  void adopt(std::vector<VirtualOrbitals<Scalar>> virtuals) {
    if constexpr (is_single<Scalar>) std::get<Virtuals<Scalar>>(virtuals_) = std::move(virtuals);
  }

  /// Drops the secant pairs that descents in single precision hand on. They hold only while the
  /// orbitals keep their frame.
  void forget() { memories_ = {}; }

 private:
  template <class Scalar>
  using Memory = stiefel::detail::SecantMemory<Orbitals<Scalar>>;
  template <class Scalar>
  using Virtuals = std::vector<VirtualOrbitals<Scalar>>;

  bool as_published_;

  double step_ = 0.5;  // carried from one descent to the next
  std::tuple<Memory<float>, Memory<std::complex<float>>> memories_;
  std::tuple<Virtuals<float>, Virtuals<std::complex<float>>> virtuals_;
};

}  // namespace orthowave::detail
