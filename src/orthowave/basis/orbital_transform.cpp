#include "orthowave/basis/orbital_transform.hpp"

#include <algorithm>
#include <numbers>

namespace orthowave::detail {
namespace {

/// Calls body(j) for j = 0, step, 2·step, … below `columns`.
void for_each_transform(Index columns, Index step, const std::function<void(Index)>& body) {
  parallel_rounds((columns + step - 1) / step, [&](Index i) { body(i * step); });
}

}  // namespace

template <class Scalar>
OrbitalTransform<Scalar>::OrbitalTransform(const Grid& grid, const PlaneWaves& waves)
    : grid_(grid),
      waves_(waves),
      size_(std::ssize(waves.miller)),
      transform_(LaneTransform<Real>::make(grid.shape, waves.miller)),
      exchange_(waves.ranks, waves.shares) {}

template <class Scalar>
void OrbitalTransform<Scalar>::add_density(const View<Scalar>& x, const Eigen::ArrayXd& of_orbitals,
                                           Tallies& tallies) {
  const Eigen::ArrayXd weights = waves_.for_parts(of_orbitals);
  std::vector<Real*> sums;
  for (ArrayOf<Real>& tally : tallies) sums.push_back(tally.data());
  const auto work = [&](Index first, const View<Scalar>& whole, const Columns<Scalar>& /*out*/) {
    for_each_transform(whole.cols(), per_transform, [&](Index j) {
      const Index partner = std::min(j + per_transform, whole.cols()) - 1;
      const auto of_real = Real(weights[first + j] / grid_.cell.volume());
      const auto of_imaginary = Real(weights[first + partner] / grid_.cell.volume());
      transform_->add_squares(load(whole, j), of_real, of_imaginary, sums);
    });
  };
  Matrix<Scalar> no_result;
  exchange_.run(waves_.parts(x), work, no_result);
}

template <class Scalar>
void OrbitalTransform<Scalar>::apply_potential(const ArrayOf<Real>& potential,
                                               const View<Scalar>& x, Columns<Scalar> y) {
  const auto work = [&](Index /*first*/, const View<Scalar>& whole, Columns<Scalar> out) {
    for_each_transform(whole.cols(), per_transform, [&](Index j) {
      transform_->multiply(load(whole, j), potential.data(), buffer());
      store(buffer(), Real(1) / Real(grid_.size()), out, j);
    });
  };
  exchange_.run(waves_.parts(x), work, waves_.parts(y));
}

// Columns travel in pairs, so the parts of a spinor stay together.
template <class Scalar>
void OrbitalTransform<Scalar>::add_spin_density(const View<Scalar>& x,
                                                const Eigen::ArrayXd& weights,
                                                std::span<Tallies> tallies) {
  std::vector<std::array<Real*, 4>> sums(tallies[0].size());
  for (std::size_t n = 0; n < 4 * sums.size(); ++n)
    sums[n / 4][n % 4] = tallies[n % 4][n / 4].data();
  const auto work = [&](Index first, const View<Scalar>& whole, const Columns<Scalar>& /*out*/) {
    for_each_transform(whole.cols(), 2, [&](Index j) {
      transform_->add_spin_density(load(whole, j),
                                   Real(weights[(first + j) / 2] / grid_.cell.volume()), sums);
    });
  };
  Matrix<Scalar> no_result;
  exchange_.run(waves_.parts(x), work, no_result);
}

template <class Scalar>
void OrbitalTransform<Scalar>::apply_spin_potential(std::span<const ArrayOf<Real>> potential,
                                                    const View<Scalar>& x, Columns<Scalar> y) {
  const std::array values = {potential[0].data(), potential[1].data(), potential[2].data(),
                             potential[3].data()};
  const auto work = [&](Index /*first*/, const View<Scalar>& whole, Columns<Scalar> out) {
    for_each_transform(whole.cols(), 2, [&](Index j) {
      transform_->multiply_spinor(load(whole, j), values, buffer());
      for (const Index part : {0, 1})
        store(buffer() + part * size_, Real(1) / Real(grid_.size()), out, j + part);
    });
  };
  exchange_.run(waves_.parts(x), work, waves_.parts(y));
}

template <class Scalar>
auto OrbitalTransform<Scalar>::buffer() -> Value* {
  thread_local ArrayOf<Value> mine;  // which all blocks share
  if (mine.size() < waves_.dimension()) mine.resize(waves_.dimension());
  return mine.data();
}

template <class Scalar>
auto OrbitalTransform<Scalar>::load(const View<Scalar>& x, Index j) -> const Value* {
  const Scalar* a = x.col(j).data();
  if constexpr (is_complex<Scalar>) {
    return a;
  } else {
    constexpr Real of_a = 1 / std::numbers::sqrt2_v<Real>;
    const bool paired = j + 1 < x.cols();
    const Real of_b = paired ? of_a : 0;
    const Real* b = paired ? x.col(j + 1).data() : a;
    Value* c = buffer();
    c[0] = {a[0], paired ? b[0] : 0};
    for (Index i = 1; i < size_; i += 2) {
      c[i] = {of_a * a[i] - of_b * b[i + 1], of_b * b[i] + of_a * a[i + 1]};
      c[i + 1] = {of_a * a[i] + of_b * b[i + 1], of_b * b[i] - of_a * a[i + 1]};
    }
    return c;
  }
}

template <class Scalar>
void OrbitalTransform<Scalar>::store(const Value* coefficients, Real scale, Columns<Scalar>& y,
                                     Index j) const {
  const Value* c = coefficients;
  Scalar* a = y.col(j).data();
  if constexpr (is_complex<Scalar>) {
    for (Index i = 0; i < size_; ++i) a[i] = scale * c[i];
  } else {
    const Real half = scale / std::numbers::sqrt2_v<Real>;
    a[0] = scale * c[0].real();
    for (Index i = 1; i < size_; i += 2) {
      a[i] = half * (c[i].real() + c[i + 1].real());
      a[i + 1] = half * (c[i].imag() - c[i + 1].imag());
    }
    if (j + 1 == y.cols()) return;
    Real* b = y.col(j + 1).data();
    b[0] = scale * c[0].imag();
    for (Index i = 1; i < size_; i += 2) {
      b[i] = half * (c[i].imag() + c[i + 1].imag());
      b[i + 1] = half * (c[i + 1].real() - c[i].real());
    }
  }
}

ORTHOWAVE_INSTANTIATE_CLASS(OrbitalTransform);

}  // namespace orthowave::detail
