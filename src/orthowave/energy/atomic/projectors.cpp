#include "orthowave/energy/atomic/projectors.hpp"

#include "orthowave/parallel/lapack.hpp"

namespace orthowave::detail {
namespace {

/// Valid until the thread's next call.
template <class Scalar>
auto stretch_of(const AtomicFunctions<Scalar>& functions, Range rows, Selection columns) {
  thread_local ArrayOf<Scalar> buffer;
  const Index count = columns.empty() ? functions.count() : std::ssize(columns);
  if (buffer.size() < rows.size * count) buffer.resize(rows.size * count);
  auto stretch = Matrix<Scalar>::Map(buffer.data(), rows.size, count);
  functions.fill(rows, columns, stretch);
  return stretch;
}

/// ∂E/∂B
template <class Scalar>
Matrix<Scalar> energy_slopes(const Eigen::ArrayXd& electrons, const Matrix<Scalar>& weights) {
  return weights * (2 * electrons).matrix().cast<RealOf<Scalar>>().asDiagonal();
}

}  // namespace

template <class Scalar>
Projectors<Scalar>::Projectors(const Blocks& blocks, const Sites& sites, bool keeps)
    : ProjectorSet<Scalar>(blocks, sites),
      algebra_(blocks.group()),
      keeps_(keeps),
      factors_(keeps ? std::min(blocks.size(), std::ssize(blocks.kpoints())) : thread_count()) {
  if (keeps) parallel_rounds(std::ssize(factors_), [&](Index b) { functions(b); });
}

// The spins of a k-point share theirs.
template <class Scalar>
const AtomicFunctions<Scalar>& Projectors<Scalar>::functions(Index b) const {
  Factors& slot = factors_[keeps_ ? b % factors_.size() : thread_index()];
  if (slot.waves != blocks_[b].waves.get()) {
    slot.waves = blocks_[b].waves.get();
    slot.functions.emplace(*slot.waves, sites_.ions(), sites_.family());
  }
  return *slot.functions;
}

template <class Scalar>
Matrix<Scalar> Projectors<Scalar>::project(Index b, const View<Scalar>& orbitals,
                                           Selection columns) const {
  const PlaneWaves& waves = *blocks_[b].waves;
  const auto x = waves.parts(orbitals);
  const AtomicFunctions<Scalar>& p = functions(b);
  const Index count = columns.empty() ? p.count() : std::ssize(columns);
  return waves.joined(
      algebra_.sum_of_stretches(x.rows(), count, x.cols(), [&](Range rows, Matrix<Scalar>& part) {
        Lapack<Scalar>::adjoint_multiply(stretch_of(p, rows, columns),
                                         x.middleRows(rows.first, rows.size), part);
      }));
}

template <class Scalar>
void Projectors<Scalar>::add(Index b, const Matrix<Scalar>& weights, Columns<Scalar> orbitals,
                             Selection columns) const {
  if (weights.size() == 0) return;
  const PlaneWaves& waves = *blocks_[b].waves;
  auto y = waves.parts(orbitals);
  const AtomicFunctions<Scalar>& p = functions(b);
  algebra_.for_each_stretch(y.rows(), weights.size(), [&](Range rows) {
    Lapack<Scalar>::multiply(stretch_of(p, rows, columns), waves.parts(weights), 1,
                             y.middleRows(rows.first, rows.size));
  });
}

template <class Scalar>
Matrix<Scalar> Projectors<Scalar>::gram(Index b, const Eigen::ArrayXd& scales,
                                        Selection columns) const {
  const AtomicFunctions<Scalar>& p = functions(b);
  const Index count = columns.empty() ? p.count() : std::ssize(columns);
  const Matrix<Scalar> lower =
      algebra_.sum_of_stretches(scales.size(), count, count, [&](Range rows, Matrix<Scalar>& part) {
        auto stretch = stretch_of(p, rows, columns);
        const auto factors = factors_for_reals<Scalar>(&scales[rows.first], rows.size);
        for (Index j = 0; j < count; ++j) as_reals(stretch.col(j).data(), rows.size) *= factors;
        Lapack<Scalar>::lower_product(stretch, stretch, part);
      });
  return lower.template selfadjointView<Eigen::Lower>();
}

// Moving an atom along α changes its rows of B by P*(i·q_α·x).
template <class Scalar>
void Projectors<Scalar>::add_forces(Index b, const Matrix<Scalar>& x,
                                    const Eigen::ArrayXd& electrons, const Matrix<Scalar>& weights,
                                    Forces& forces) const {
  const PlaneWaves& waves = *blocks_[b].waves;
  const Matrix<Scalar> slopes = energy_slopes(electrons, weights);
  Matrix<Scalar> derivative(x.rows(), x.cols());
  for (int axis = 0; axis < 3; ++axis) {
    differentiate<Scalar>(waves, axis, 1, x, false, derivative);
    const Matrix<Scalar> change = project(b, derivative);
    for (int atom = 0; atom < sites_.ions().count(); ++atom) {
      const auto [first, count] = sites_.projectors(atom);
      forces(axis, atom) -= stiefel::dot(waves.parts(slopes).middleRows(first, count),
                                         waves.parts(change).middleRows(first, count));
    }
  }
}

// A strain takes q_α to q_α − ε_αβ·q_β, and Ω to (1 + tr ε)·Ω.
template <class Scalar>
Matrix3 Projectors<Scalar>::stress(Index b, const Matrix<Scalar>& x,
                                   const Eigen::ArrayXd& electrons,
                                   const Matrix<Scalar>& weights) const {
  const PlaneWaves& waves = *blocks_[b].waves;
  const Matrix<Scalar> slopes = energy_slopes(electrons, weights),
                       adjoint = waves.parts(slopes).adjoint();
  std::vector<AtomicFunctions<Scalar>> derivatives;
  for (int alpha = 0; alpha < 3; ++alpha)
    derivatives.emplace_back(waves, sites_.ions(), sites_.family(), alpha);
  Eigen::MatrixX3d by_row = Eigen::MatrixX3d::Zero(waves.rows(), 3);
  algebra_.for_each_stretch(waves.rows(), weights.size(), [&](Range rows) {
    const Matrix<Scalar> pull =
        algebra_.product(waves.parts(x).middleRows(rows.first, rows.size), adjoint);  // ∂E/∂P
    for (int alpha = 0; alpha < 3; ++alpha) {
      const auto change = stretch_of(derivatives[alpha], rows, {});
      for (Index j = 0; j < pull.cols(); ++j)
        by_row.col(alpha).segment(rows.first, rows.size) +=
            change.col(j).conjugate().cwiseProduct(pull.col(j)).real().template cast<double>();
    }
  });
  Matrix3 turning = waves.vectors.lazyProduct(by_row);
  waves.ranks.sum({turning.data(), turning.data() + turning.size()});
  Matrix3 stress = -turning;
  stress.diagonal().array() -= stiefel::dot(slopes, project(b, x)) / 2;
  return stress / waves.cell.volume();
}

ORTHOWAVE_INSTANTIATE_CLASS(Projectors);

}  // namespace orthowave::detail
