// AFBB's approximation to the inverse Hessian of the energy, at the last point evaluated.
#pragma once

#include "orthowave/ground_state/direct/charge_modes.hpp"
#include "orthowave/ground_state/direct/virtual_orbitals.hpp"
#include "orthowave/ground_state/levels/empty_levels.hpp"

namespace orthowave::detail {

template <class Scalar>
class DirectPreconditioner {
 public:
  /// With `empty`, it also knows the slow directions of a system without a gap. Otherwise it uses
  /// the `virtuals`, if there are any.
  DirectPreconditioner(KohnSham<Scalar>& energy, EmptyLevels* empty,
                       const VirtualOrbitals<Scalar>* virtuals)
      : energy_(energy), empty_(empty), virtuals_(virtuals) {
    if (empty_) take_empty_levels();
    if (energy.filling().smeared()) modes_.emplace(energy.system(), energy.filling());
  }

  /// `out` may be `in`.
  void operator()(const Orbitals<Scalar>& at, const Orbitals<Scalar>& in, Orbitals<Scalar>& out) {
    const Blocks& blocks = energy_.blocks();
    blocks.for_each([&](Index b) {
      Matrix<Scalar>& x = &in == &out ? out.x[b] : (out.x.overwrite(b, 0, 0) = in.x[b]);
      if (x.cols() == 0) return;
      const BlockState<Scalar>& state = energy_.state(b);
      const Eigen::ArrayXd levels =
          state.by_column(state.projected.diagonal().real().template cast<double>());
      const double top = in.eta.empty() ? levels.maxCoeff() : energy_.fermi_level(blocks[b].spin);
      const Matrix<Scalar> turns = empty_ ? soft_turns(b, x)
                                   : virtuals_
                                       ? virtuals_->turns(b, energy_.algebra(), top - levels, x)
                                       : Matrix<Scalar>();
      energy_.hamiltonian().precondition(b, levels, top, x);
      if (turns.size() > 0)
        energy_.algebra().add_product(
            empty_ ? std::as_const(empty_vectors_)[b] : virtuals_->vectors(b), turns, x);
    });
    if (!modes_) return;
    out.eta = in.eta;
    modes_->precondition(energy_, at, out.eta);
  }

  bool may_slosh() const { return modes_ && modes_->has_only_waves(); }

  /// Keeps the empty levels up with the potential. Returns the evaluations that this took.
  double follow(const Orbitals<Scalar>& point, int iteration) {
    if (!empty_ || iteration % tracking_interval != 0) return 0;
    const double evaluations = empty_->track(energy_, point);
    take_empty_levels();
    return evaluations;
  }

 private:
  static constexpr int tracking_interval = 15;  // iterations
  static constexpr double softening = 0.005;    // hartree

  void take_empty_levels() {
    const Blocks& blocks = energy_.blocks();
    empty_vectors_ = blocks.new_matrices<Scalar>();
    empty_values_.resize(blocks.size());
    blocks.for_each([&](Index b) {
      empty_vectors_[b] = convert<Scalar>(*blocks[b].waves, empty_->vectors(b));
      empty_values_[b] = empty_->values(b);
    });
  }

  /// The response of turning filled orbitals into the lowest empty ones: 1/(ε_a − ε_j),
  /// softened. The kinetic energy knows nothing of these directions.
  Matrix<Scalar> soft_turns(Index b, const Matrix<Scalar>& in) const {
    const RowAlgebra<Scalar>& algebra = energy_.algebra();
    const Spectrum<Scalar>& filled = energy_.ritz_pairs(b);
    Matrix<Scalar> turns = algebra.product(algebra.overlap(empty_vectors_[b], in), filled.vectors);
    for (Index j = 0; j < turns.cols(); ++j) {
      const Eigen::ArrayXd distance = (empty_values_[b] - filled.values[j]).abs() + softening;
      turns.col(j).array() *= distance.inverse().cast<RealOf<Scalar>>();
    }
    return algebra.product(turns, filled.vectors.adjoint());
  }

  KohnSham<Scalar>& energy_;
  EmptyLevels* empty_;
  const VirtualOrbitals<Scalar>* virtuals_;
  // Copies, since a look at the gap leaves `empty_` with fewer levels.
  StoredBlocks<Scalar> empty_vectors_;
  BlockValues empty_values_;
  std::optional<ChargeModes> modes_;
};

}  // namespace orthowave::detail
