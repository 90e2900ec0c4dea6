#include "orthowave/ground_state/objective/kohn_sham.hpp"

#include <cmath>

#include "orthowave/ground_state/objective/smearing.hpp"

namespace orthowave::detail {
template <class Scalar>
KohnSham<Scalar>::KohnSham(const System& system, const Filling& filling, bool keeps_projectors)
    : system_(system),
      filling_(filling),
      algebra_(system.blocks.group()),
      hamiltonian_(system, keeps_projectors),
      states_(system.blocks.size()),
      ritz_pairs_(system.blocks.size()) {}

template <class Scalar>
double KohnSham<Scalar>::operator()(const Orbitals<Scalar>& point, Orbitals<Scalar>& gradient) {
  if (gradient.x.empty()) gradient.x = blocks().template new_matrices<Scalar>();
  if (const auto known = std::exchange(repeated_, {})) {
    blocks().for_each([&](Index b) { gradient.x.overwrite(b, 0, 0) = known->x.unpacked(b); });
    gradient.eta = known->eta;
    return value_;
  }
  // Rotating X twice costs less than a round trip to the scratch file.
  evaluate(
      point, blocks().store() ? nullptr : &gradient.x, gradient.eta,
      [&](Index b, Matrix<Scalar>& block) { gradient.x.overwrite(b, 0, 0) = std::move(block); });
  return value_;
}

template <class Scalar>
void KohnSham<Scalar>::measure(const Orbitals<Scalar>& point, PackedOrbitals<Scalar>* gradient) {
  BlockMatrices<Scalar> dropped;
  if (gradient) gradient->x = {blocks().size(), blocks().store()};
  evaluate(point, nullptr, gradient ? gradient->eta : dropped,
           [&](Index b, const Matrix<Scalar>& block) {
             if (gradient) gradient->x.set(b, block);
           });
}

template <class Scalar>
template <class Keep>
void KohnSham<Scalar>::evaluate(const Orbitals<Scalar>& point, StoredBlocks<Scalar>* spare,
                                BlockMatrices<Scalar>& eta_gradient, const Keep& keep) {
  const bool smeared = filling_.smeared();
  eta_gradient.resize(point.eta.size());
  ++revision_;
  occupy(point);
  const auto psi_of = [&](Index b, Matrix<Scalar>& room) -> const Matrix<Scalar>& {
    if (!smeared) return point.x[b];
    Matrix<Scalar>& psi = spare ? (*spare)[b] : room;
    psi.resizeLike(point.x[b]);
    algebra_.multiply(point.x[b], states_[b].frame, psi);
    return psi;
  };
  energy_ = hamiltonian_.take_orbitals(psi_of, occupations_.electrons, densities_);
  energy_.entropy = occupations_.entropy_term;

  if (reference_) hamiltonian_.correction().emplace(blocks(), reference_->x);
  Eigen::ArrayXd squares(blocks().size());
  const Eigen::ArrayXd shares = blocks().sum_of(hamiltonian_.no_shares(), [&](Index b) {
    BlockState<Scalar>& state = states_[b];
    Matrix<Scalar> room = spare ? spare->take(b) : Matrix<Scalar>(), gradient;
    const Matrix<Scalar>& psi = smeared && spare ? room : psi_of(b, room);
    if (!smeared) gradient.swap(room);
    gradient.resizeLike(psi);
    Eigen::ArrayXd mine =
        hamiltonian_.residual(b, psi, occupations_.electrons[b], gradient, state.projected);
    if (reference_) mine.tail(1) += adopt_reference(b, gradient);
    ritz_pairs_[b].reset();
    squares[b] =
        blocks()[b].weight *
        (occupations_.fractions[b].square() * algebra_.column_inner(gradient, gradient)).sum();
    if (smeared) {
      const double mu = occupations_.fermi_levels[blocks()[b].spin];
      state.response = response(filling_.smearing, filling_.width, state.levels - mu);
      weigh_levels(b);
      algebra_.multiply(gradient, state.frame.adjoint(), room);
    }
    keep(b, smeared ? room : gradient);
    return mine;
  });
  hamiltonian_.add_terms(shares, energy_);
  if (reference_) energy_shift_ = std::exchange(reference_, {})->energy - energy_.total();
  energy_.xc += energy_shift_;

  double squared_residual = blocks().sum([&](Index b) { return squares[b]; });
  double penalty = 0;
  if (smeared) {
    find_level_offsets();
    for (int spin = 0; spin < filling_.spins(); ++spin)
      energy_.entropy -= fermi_level(spin) * occupations_.surplus[spin];
    penalty = blocks().sum([&](Index b) { return level_gradient(b, eta_gradient[b]); });
    squared_residual += occupation_residual();
  }

  // Every rank branches on these two, so every rank gets the same bits.
  std::array verdict = {energy_.total() + penalty, std::sqrt(squared_residual)};
  blocks().world().broadcast(std::span<double>(verdict));
  value_ = verdict[0];
  residual_ = verdict[1];
}

template <class Scalar>
double KohnSham<Scalar>::adopt_reference(Index b, Matrix<Scalar>& gradient) {
  BlockState<Scalar>& state = states_[b];
  const bool smeared = filling_.smeared();
  Matrix<Scalar> wanted = reference_->gradient.unpacked(b), projected = reference_->projected[b];
  reference_->gradient.clear(b);
  if (smeared) {
    algebra_.transform(wanted, state.frame);
    projected = algebra_.in_frame(projected, state.frame);
  } else if (system_.stands_in) {
    // PBE keeps its own levels. With its own response, they make a Hessian much like the hybrid's.
    projected = state.projected;
  }
  const Matrix<Scalar> shift = projected - state.projected;
  algebra_.combine(1, wanted, -1, gradient, gradient);
  if (smeared) algebra_.transform(gradient, state.frame.adjoint());
  const Overlap<Scalar>* overlap = hamiltonian_.overlap();
  hamiltonian_.correction()->set(b, gradient,
                                 smeared ? algebra_.in_frame(shift, state.frame.adjoint()) : shift,
                                 overlap ? overlap->weights(projections(b)) : Matrix<Scalar>());
  gradient = std::move(wanted);
  state.projected = std::move(projected);
  return (occupations_.electrons[b] * shift.diagonal().real().template cast<double>().array())
      .sum();
}

template <class Scalar>
void KohnSham<Scalar>::occupy(const Orbitals<Scalar>& point) {
  BlockValues levels(blocks().size());
  blocks().for_each([&](Index b) {
    levels[b].setZero(point.x.cols(b));
    if (!filling_.smeared()) return;
    const auto take = [&]<class Precise>(const Matrix<Precise>& eta) {
      const Spectrum<Precise> spectrum = RowAlgebra<Precise>(blocks().group()).diagonalize(eta);
      levels[b] = states_[b].levels = spectrum.values;
      states_[b].frame = spectrum.vectors.template cast<Scalar>();
    };
    // Such occupations would feel the rounding errors of an eigensolver in single precision.
    if (filling_.width < narrow_width)
      return take(Matrix<DoubleOf<Scalar>>(point.eta[b].template cast<DoubleOf<Scalar>>()));
    take(point.eta[b]);
  });
  occupations_ = Occupations(blocks(), filling_, levels);
}

template <class Scalar>
const Spectrum<Scalar>& KohnSham<Scalar>::ritz_pairs(Index b) const {
  if (!ritz_pairs_[b]) ritz_pairs_[b] = algebra_.diagonalize(states_[b].projected);
  return *ritz_pairs_[b];
}

template <class Scalar>
Spectrum<Scalar> KohnSham<Scalar>::natural_frame(Index b) const {
  if (!filling_.smeared()) return ritz_pairs(b);
  return {states_[b].levels - offsets_[blocks()[b].spin], states_[b].frame};
}

template <class Scalar>
void KohnSham<Scalar>::to_natural_frame(Orbitals<Scalar>& point) const {
  blocks().for_each([&](Index b) {
    const Spectrum<Scalar> frame = natural_frame(b);
    algebra_.transform(point.x[b], frame.vectors);
    if (!point.eta.empty()) point.eta[b] = diagonal_matrix<Scalar>(frame.values);
  });
}

template <class Scalar>
void KohnSham<Scalar>::weigh_levels(Index b) {
  BlockState<Scalar>& state = states_[b];
  state.shares = state.frame.cwiseAbs2().template cast<double>();
  state.level_weights =
      filling_.capacity * blocks()[b].weight *
      RowAlgebra<double>::in_frame(state.response.abs().matrix(), state.shares.transpose());
}

template <class Scalar>
void KohnSham<Scalar>::adopt_frame() {
  ++revision_;
  blocks().for_each([&](Index b) {
    states_[b].frame.setIdentity();
    weigh_levels(b);
  });
}

// The mean of η − H over the Fermi surface. Taking it out of the gradient is what keeps the number
// of electrons fixed. The floor gives a mean where there is a gap instead.
template <class Scalar>
void KohnSham<Scalar>::find_level_offsets() {
  const Eigen::Array22d sums = blocks().sum_of(Eigen::Array22d::Zero().eval(), [&](Index b) {
    const BlockState<Scalar>& state = states_[b];
    const Eigen::ArrayXd weights =
        blocks()[b].weight * (state.response.matrix().diagonal().array().abs() +
                              1e-6 * occupations_.fractions[b].abs() + 1e-30);
    const Eigen::ArrayXd excess =
        state.levels - state.projected.diagonal().real().template cast<double>().array();
    Eigen::Array22d mine = Eigen::Array22d::Zero();
    for (int spin = 0; spin < 2; ++spin) {
      if (filling_.one_fermi_level || spin == blocks()[b].spin) {
        mine.col(spin) << (weights * excess).sum(), weights.sum();
      }
    }
    return mine;
  });
  offsets_ = {sums(0, 0) / sums(1, 0), sums(0, 1) / sums(1, 1)};
}

// Where a smearing has χ < 0, η = H is a maximum of the free energy. The returned penalty, zero
// at the solution, makes it a minimum with the same curvature |χ|.
template <class Scalar>
double KohnSham<Scalar>::level_gradient(Index b, Matrix<Scalar>& gradient) const {
  const BlockState<Scalar>& state = states_[b];
  const Matrix<Scalar> mismatch =
      diagonal_matrix<Scalar>(state.levels - offsets_[blocks()[b].spin]) - state.projected;
  gradient = algebra_.in_frame(mismatch, state.frame.adjoint());
  return filling_.capacity * blocks()[b].weight *
         ((-state.response).max(0) * mismatch.array().abs2().template cast<double>()).sum();
}

// Σ_b w·(½‖[h, f]‖² + width²·‖f − f(h)‖²) with h = Ψ*HΨ.
template <class Scalar>
double KohnSham<Scalar>::occupation_residual() const {
  BlockValues levels(blocks().size());
  std::vector<Eigen::ArrayXXd> mixing(blocks().size());
  blocks().for_each([&](Index b) {
    const Spectrum<Scalar>& spectrum = ritz_pairs(b);
    levels[b] = spectrum.values;
    mixing[b] = spectrum.vectors.array().abs2().template cast<double>();
  });
  const Occupations ideal(blocks(), filling_, levels);
  return blocks().sum([&](Index b) {
    const Eigen::ArrayXd& f = occupations_.fractions[b];
    double sum = 0;
    for (Index j = 0; j < f.size(); ++j) {
      const Eigen::ArrayXd h = states_[b].projected.col(j).array().abs2().template cast<double>();
      sum += ((f - f[j]).square() * h).sum() / 2;
      sum += ((filling_.width * (f - ideal.fractions[b][j])).square() * mixing[b].col(j)).sum();
    }
    return blocks()[b].weight * sum;
  });
}

ORTHOWAVE_INSTANTIATE_CLASS(KohnSham);

}  // namespace orthowave::detail
