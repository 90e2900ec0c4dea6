#include "orthowave/energy/atomic/charge_shapes.hpp"

#include "orthowave/energy/atomic/harmonics.hpp"
#include "orthowave/parallel/row_algebra.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

/// With cubic interpolation this is good to about 1e-8.
constexpr double shape_step = 0.01;

/// A shape whose squared norm is below this share of the largest is rounding noise of the file.
constexpr double negligible_shape = 1e-14;

}  // namespace

std::vector<Index> first_rows(const std::vector<RadialFunction>& functions) {
  std::vector<Index> firsts = {0};
  for (const RadialFunction& function : functions)
    firsts.push_back(firsts.back() + 2 * function.l + 1);
  return firsts;
}

Eigen::MatrixXd multipole_matrix(const Pseudopotential& pseudo) {
  const std::vector<Index> firsts = first_rows(pseudo.projectors);
  const Index side = firsts.back();
  Index rows = 0;
  int most_l = 0;
  for (const AugmentationCharge& charge : pseudo.charges) rows += 2 * charge.radial.l + 1;
  for (const RadialFunction& projector : pseudo.projectors) most_l = std::max(most_l, projector.l);
  const SphereRule rule(4 * most_l);
  const Eigen::ArrayXXd y = solid_harmonics(6, rule.directions);

  Eigen::MatrixXd matrix = Eigen::MatrixXd::Zero(rows, side * side);
  Index row = 0;
  for (const auto& [first, second, radial] : pseudo.charges) {
    const int a = pseudo.projectors[first].l, b = pseudo.projectors[second].l, l = radial.l;
    for (int m = 0; m <= 2 * l; ++m, ++row) {
      for (int n = 0; n < (2 * a + 1) * (2 * b + 1); ++n) {
        const int ma = n % (2 * a + 1), mb = n / (2 * a + 1);
        const Index i = firsts[first] + ma, j = firsts[second] + mb;
        matrix(row, i + side * j) = matrix(row, j + side * i) =
            (rule.weights * y.col(a * a + ma) * y.col(b * b + mb) * y.col(l * l + m)).sum();
      }
    }
  }
  return matrix;
}

ChargeShapes::ChargeShapes(const Pseudopotential& pseudo, double reach) {
  const Eigen::MatrixXd multipoles = multipole_matrix(pseudo);
  weights_.resize(0, multipoles.cols());
  std::vector<RadialFunction> shapes;
  for (const int l : {0, 2, 4, 6}) add_shapes(pseudo, multipoles, l, shapes);
  even_channels_ = std::ssize(channels_);
  for (const int l : {1, 3, 5}) add_shapes(pseudo, multipoles, l, shapes);

  table_.resize(std::ssize(shapes), static_cast<Index>(reach / shape_step) + 5);
  for (Index s = 0; s < table_.rows(); ++s) {
    const FormFactor shape(shapes[s], reach + 4 * shape_step);
    for (Index n = 0; n < table_.cols(); ++n)
      table_(s, n) = shape(shape_step * std::abs(static_cast<double>(n) - 1)).value;
  }
}

void ChargeShapes::add_shapes(const Pseudopotential& pseudo, const Eigen::MatrixXd& multipoles,
                              int l, std::vector<RadialFunction>& shapes) {
  std::vector<const RadialFunction*> radials;
  std::vector<Index> rows;
  Index row = 0;
  RadialFunction mesh;
  for (const AugmentationCharge& charge : pseudo.charges) {
    const Index first = std::exchange(row, row + 2 * charge.radial.l + 1);
    if (charge.radial.l != l) continue;
    radials.push_back(&charge.radial);
    rows.push_back(first);
    if (charge.radial.radius.size() > mesh.radius.size()) mesh = charge.radial;
  }
  if (mesh.empty()) return;

  using Algebra = RowAlgebra<double>;
  Matrix<double> values = Matrix<double>::Zero(mesh.radius.size(), std::ssize(radials));
  for (Index n = 0; n < values.cols(); ++n)
    values.col(n).head(radials[n]->value.size()) = radials[n]->value;
  const Matrix<double> weighted =
      (mesh.weight * mesh.radius.square()).matrix().asDiagonal() * values;
  const auto [norms, axes] = Algebra().diagonalize(Algebra().overlap(values, weighted));
  const Matrix<double> combined = Algebra::product(values, axes);

  for (Index s = 0; s < norms.size(); ++s) {
    if (!(norms[s] > negligible_shape * norms.maxCoeff())) continue;
    mesh.value = combined.col(s);
    weights_.conservativeResizeLike(
        Eigen::MatrixXd::Zero(weights_.rows() + 2 * l + 1, weights_.cols()));
    for (Index n = 0; n < values.cols(); ++n)
      weights_.bottomRows(2 * l + 1) +=
          (l % 4 < 2 ? 1 : -1) * axes(n, s) * multipoles.middleRows(rows[n], 2 * l + 1);
    for (int m = 0; m <= 2 * l; ++m) channels_.push_back({std::ssize(shapes), l * l + m});
    shapes.push_back(mesh);
    most_l_ = std::max(most_l_, l);
  }
}

Eigen::MatrixXd ChargeShapes::integrals() const {
  const auto side = static_cast<Index>(std::lround(std::sqrt(weights_.cols())));
  Eigen::MatrixXd sum = Eigen::MatrixXd::Zero(side, side);
  for (Index c = 0; c < std::ssize(channels_) && channels_[c].harmonic == 0; ++c)
    sum += table_(channels_[c].shape, 1) / std::sqrt(4 * pi) * weights_.row(c).reshaped(side, side);
  return (sum.array().abs() < 1e-12).select(0, sum);  // which spares products with zero
}

Eigen::ArrayXXd ChargeShapes::sample(const Eigen::ArrayXd& q, bool derivative) const {
  const Index count = table_.rows();
  Eigen::ArrayXXd values(q.size(), count);
  for (Index i = 0; i < q.size(); ++i) {
    const Index node = std::min(static_cast<Index>(q[i] / shape_step), table_.cols() - 4);
    const double t = q[i] / shape_step - static_cast<double>(node);
    // Lagrange's weights of the nodes at t = −1, 0, 1 and 2.
    std::array<double, 4> w = {-t * (t - 1) * (t - 2) / 6, (t * t - 1) * (t - 2) / 2,
                               -t * (t + 1) * (t - 2) / 2, t * (t * t - 1) / 6};
    if (derivative) {
      w = {-t * t / 2 + t - 1.0 / 3, 1.5 * t * t - 2 * t - 0.5, -1.5 * t * t + t + 1,
           t * t / 2 - 1.0 / 6};
      for (double& weight : w) weight /= shape_step;
    }
    const double* at = table_.data() + node * count;
    for (Index s = 0; s < count; ++s)
      values(i, s) =
          w[0] * at[s] + w[1] * at[count + s] + w[2] * at[2 * count + s] + w[3] * at[3 * count + s];
  }
  return values;
}

}  // namespace orthowave::detail
