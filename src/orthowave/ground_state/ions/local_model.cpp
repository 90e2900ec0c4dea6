#include "orthowave/ground_state/ions/local_model.hpp"

#include <Eigen/Geometry>
#include <algorithm>

#include "orthowave/basis/brillouin_zone.hpp"
#include "orthowave/energy/coulomb/boundary.hpp"
#include "orthowave/energy/traits.hpp"
#include "orthowave/ground_state/ions/coordinates.hpp"
#include "orthowave/ground_state/ions/surface.hpp"

namespace orthowave::detail {
namespace {

using IonAlgebra = RowAlgebra<double>;

/// In hartree/bohr².
constexpr double least_curvature = 2e-3;
/// Less is lost in the errors of the forces.
constexpr double flat_curvature = 2e-4;

/// Newton's step, with all curvatures raised until it is short enough.
Eigen::MatrixXd step_within(double radius, const Eigen::MatrixXd& modes,
                            const Eigen::ArrayXd& curvatures, const Eigen::ArrayXd& pulls) {
  double shift = 0;
  while ((pulls / (curvatures + shift)).matrix().norm() > radius) shift = 1.05 * shift + 1e-4;
  return IonAlgebra::product(modes, (pulls / (curvatures + shift)).matrix());
}

/// Translations, and for a molecule rotations about its principal axes. Atoms that are within 0.02
/// bohr of an axis lie on it.
Eigen::MatrixXd rigid_moves(const Structure& structure, bool may_turn) {
  const Index count = std::ssize(structure.atoms);
  const Eigen::Matrix3Xd positions = coordinates_of(structure).reshaped(3, count);
  const Eigen::Matrix3Xd arms = positions.colwise() - positions.rowwise().mean();
  Eigen::MatrixXd moves(3 * count, may_turn ? 6 : 3);
  for (Index n = 0; n < moves.cols(); ++n) {
    for (Index a = 0; a < count; ++a)
      moves.block<3, 1>(3 * a, n) =
          n < 3 ? Vector3::Unit(n) : Vector3::Unit(n - 3).cross(Vector3(arms.col(a))).eval();
  }
  const auto [squares, axes] = IonAlgebra().diagonalize(IonAlgebra().overlap(moves, moves));
  const Index kept = (squares.array() > 4e-4 * static_cast<double>(count)).count();
  return IonAlgebra::product(moves, axes.rightCols(kept)) *
         squares.tail(kept).array().rsqrt().matrix().asDiagonal();
}

}  // namespace

bool is_molecule(const Calculation& calculation) {
  return is_isolated(calculation.model) || std::ranges::all_of(std::array{0, 1, 2}, [&](int axis) {
           return has_vacuum(calculation.structure, axis, 4 * units::angstrom);
         });
}

Eigen::MatrixXd internal_moves(const Calculation& calculation, const Structure& structure) {
  const Index size = 3 * std::ssize(structure.atoms);
  std::vector<Index> free;
  for (Index i = 0; i < size; ++i) {
    if (!structure.atoms[i / 3].fixed[i % 3]) free.push_back(i);
  }
  if (std::ssize(free) < size || !allows(calculation.model, Use::symmetry))
    return Eigen::MatrixXd::Identity(size, size)(Eigen::indexing::all, free);
  const Eigen::MatrixXd rigid = rigid_moves(structure, is_molecule(calculation));
  return IonAlgebra()
      .diagonalize(IonAlgebra::product(rigid, rigid.transpose()))
      .vectors.leftCols(size - rigid.cols());
}

LocalModel::LocalModel(const Calculation& calculation, const Frame& frame, Barred barred)
    : calculation_(&calculation), barred_(std::move(barred)) {
  stand_at(frame);
  hessian_ = model_hessian(frame.structure).topLeftCorner(x_.size(), x_.size());
}

void LocalModel::stand_at(const Frame& frame) {
  x_ = coordinates_of(frame.structure);
  energy_ = frame.energy;
  moves_ = internal_moves(*calculation_, frame.structure);
  if (barred_ && moves_.cols() > 0) {
    const Eigen::MatrixXd shares = IonAlgebra().overlap(barred_(x_), moves_);
    const auto [squares, mixtures] = IonAlgebra().diagonalize(IonAlgebra().overlap(shares, shares));
    moves_ = IonAlgebra::product(moves_, mixtures.leftCols((squares.array() < 1e-2).count()));
  }
  gradient_ = gradient_of(frame);
}

auto LocalModel::gradient_of(const Frame& frame) const -> Vector {
  return internal_part(-frame.forces.reshaped());
}

auto LocalModel::internal_part(const Vector& move) const -> Vector {
  return IonAlgebra::product(moves_, IonAlgebra().overlap(moves_, move));
}

void LocalModel::move_to(const Frame& frame) {
  const Vector before = gradient_, step = coordinates_of(frame.structure) - x_;
  stand_at(frame);
  if (step.norm() < 1e-4) return;
  // The trust follows the error of the gradient, beside the one that the step was to remove.
  const Vector change = gradient_ - before,
               expected = internal_part(IonAlgebra::product(hessian_, step));
  const double error = (change - expected).norm() / std::max(before.norm(), expected.norm());
  if (error > 1.2) radius_ = std::max(0.05, std::min(radius_, 0.7 * step.norm()));
  if (error < 0.6) radius_ = std::clamp(1.5 * step.norm(), radius_, 0.6);
  learn(step, change);
}

// With J = Y − BS, M = YYᵀ + |B|SSᵀ|B| and U = MS(SᵀMS)⁻¹, B gains UJᵀ + JUᵀ − U(JᵀS)Uᵀ.
void LocalModel::learn(const Eigen::MatrixXd& s, const Eigen::MatrixXd& y) {
  const IonAlgebra algebra;
  const auto [values, vectors] = modes();
  const Eigen::MatrixXd absolute =
      spectral_product(vectors, values.array().abs().max(least_curvature), s);
  const Eigen::MatrixXd weighted = algebra.product(y, algebra.overlap(y, s)) +
                                   algebra.product(absolute, algebra.overlap(absolute, s));
  const Eigen::MatrixXd u_transposed =
      algebra.solve(algebra.overlap(s, weighted), weighted.transpose());
  const Eigen::MatrixXd j = y - algebra.product(hessian_, s);
  const Eigen::MatrixXd half =
      algebra.product(j, u_transposed) - algebra.in_frame(algebra.overlap(j, s), u_transposed) / 2;
  hessian_ += half + half.transpose();
}

Spectrum<double> LocalModel::modes_across(const Vector& direction) const {
  return modes_of(hessian_ + 1e3 * IonAlgebra::product(direction, direction.transpose()));
}

Spectrum<double> LocalModel::modes_of(const Eigen::MatrixXd& hessian) const {
  Spectrum<double> spectrum = IonAlgebra().diagonalize(IonAlgebra::in_frame(hessian, moves_));
  spectrum.vectors = IonAlgebra::product(moves_, spectrum.vectors);
  return spectrum;
}

auto LocalModel::step_to_saddle(const Spectrum<double>& modes, Index uphill, double radius) const
    -> Vector {
  const Eigen::ArrayXd curvatures = modes.values.array().abs().max(least_curvature);
  Eigen::ArrayXd pulls = -IonAlgebra().overlap(modes.vectors, gradient_);
  pulls[uphill] *= -1;
  // Where the slope still steepens, the top is further than it says.
  if (modes.values[uphill] > 0)
    pulls[uphill] = std::copysign(
        std::max(std::abs(pulls[uphill]), radius / 2 * curvatures[uphill]), pulls[uphill]);
  return step_within(radius, modes.vectors, curvatures, pulls);
}

auto LocalModel::step_to_minimum(double radius) const -> Vector {
  const auto [values, vectors] = modes();
  const Eigen::ArrayXd curvatures = values.array().abs().max(flat_curvature);
  Eigen::ArrayXd pulls = -IonAlgebra().overlap(vectors, gradient_);
  if (values[0] < -flat_curvature)
    pulls[0] = std::copysign(std::max(std::abs(pulls[0]), radius * curvatures[0]), pulls[0]);
  return step_within(1.1 * radius, vectors, curvatures, pulls);
}

}  // namespace orthowave::detail
