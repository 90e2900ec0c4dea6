#include "orthowave/ground_state/objective/kohn_sham.hpp"

#include <cmath>

#include "orthowave/ground_state/objective/smearing.hpp"

namespace orthowave::detail {
template <class Scalar>
KohnSham<Scalar>::KohnSham(const System& system, const Filling& filling)
    : system_(system),
      filling_(filling),
      algebra_(system.blocks.group()),
      hamiltonian_(system),
      states_(system.blocks.size()),
      ritz_pairs_(system.blocks.size()),
      rotated_(system.blocks.size()) {}

template <class Scalar>
double KohnSham<Scalar>::operator()(const Orbitals<Scalar>& point, Orbitals<Scalar>& gradient) {
  if (repeated_) {
    gradient = *std::exchange(repeated_, {});
    return value_;
  }
  const bool smeared = filling_.smeared();
  gradient.eta.resize(point.eta.size());
  ++revision_;
  occupy(point);
  const BlockMatrices<Scalar>& psi = smeared ? rotated_ : point.x;
  energy_ = hamiltonian_.evaluate(psi, occupations_.electrons, densities_, gradient.x);
  energy_.entropy = occupations_.entropy_term;
  if (reference_) adopt_reference(psi, gradient.x);
  energy_.xc += energy_shift_;
  double squared_residual =
      blocks().sum([&](Index b) { return project_gradient(b, psi[b], gradient.x[b]); });

  double penalty = 0;
  if (smeared) {
    find_level_offsets();
    for (int spin = 0; spin < filling_.spins(); ++spin)
      energy_.entropy -= fermi_level(spin) * occupations_.surplus[spin];
    penalty = blocks().sum([&](Index b) {
      algebra_.multiply(gradient.x[b], states_[b].frame.adjoint(), rotated_[b]);
      std::swap(gradient.x[b], rotated_[b]);
      return level_gradient(b, gradient.eta[b]);
    });
    squared_residual += occupation_residual();
  }

  // Every rank branches on these two, so every rank gets the same bits.
  std::array verdict = {energy_.total() + penalty, std::sqrt(squared_residual)};
  blocks().world().broadcast(std::span<double>(verdict));
  residual_ = verdict[1];
  return value_ = verdict[0];
}

template <class Scalar>
void KohnSham<Scalar>::adopt_reference(const BlockMatrices<Scalar>& psi,
                                       BlockMatrices<Scalar>& image) {
  BlockMatrices<Scalar>& wanted = reference_->image;
  blocks().for_each([&](Index b) {
    if (filling_.smeared()) {
      wanted[b] = algebra_.product(wanted[b], states_[b].frame);
    } else if (system_.stands_in) {
      // PBE keeps its own levels. With its own response, they make a Hessian much like the
      // hybrid's.
      algebra_.add_product(psi[b],
                           algebra_.overlap(psi[b], image[b]) - algebra_.overlap(psi[b], wanted[b]),
                           wanted[b]);
    }
  });
  energy_.xc += hamiltonian_.correct(psi, occupations_.electrons, std::move(wanted), image);
  energy_shift_ = reference_->energy - energy_.total();
  reference_.reset();
}

template <class Scalar>
void KohnSham<Scalar>::occupy(const Orbitals<Scalar>& point) {
  BlockValues levels(blocks().size());
  blocks().for_each([&](Index b) {
    levels[b].setZero(point.x[b].cols());
    if (!filling_.smeared()) return;
    Spectrum<Scalar> spectrum = algebra_.diagonalize(point.eta[b]);
    levels[b] = states_[b].levels = spectrum.values;
    states_[b].frame = std::move(spectrum.vectors);
    rotated_[b].resizeLike(point.x[b]);
    algebra_.multiply(point.x[b], states_[b].frame, rotated_[b]);
  });
  occupations_ = Occupations(blocks(), filling_, levels);
}

template <class Scalar>
double KohnSham<Scalar>::project_gradient(Index b, const Matrix<Scalar>& psi,
                                          Matrix<Scalar>& gradient) {
  BlockState<Scalar>& state = states_[b];
  state.projected = algebra_.hermitian_overlap(psi, gradient);
  ritz_pairs_[b].reset();
  if (hamiltonian_.overlap()) state.overlapped = hamiltonian_.overlapped(b, psi, true);
  algebra_.add_product(hamiltonian_.overlap() ? state.overlapped : psi, -state.projected, gradient);
  if (filling_.smeared()) {
    const double mu = occupations_.fermi_levels[blocks()[b].spin];
    state.response = response(filling_.smearing, filling_.width, state.levels - mu);
    weigh_levels(b);
  }

  const Eigen::ArrayXd squares = algebra_.column_inner(gradient, gradient);
  return blocks()[b].weight * (occupations_.fractions[b].square() * squares).sum();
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
    point.x[b] = algebra_.product(point.x[b], frame.vectors);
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
