#include "catch.hpp"

#include "orthowave/basis/blocks.hpp"
#include "orthowave/basis/field_basis.hpp"
#include "orthowave/basis/orbital_transform.hpp"
#include "orthowave/basis/plain_fft.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

const Grid skewed_grid{Cell(Matrix3{{5, 1, 0}, {0, 6, 0.5}, {0.3, 0, 4}}), {9, 12, 7}};

/// (point, wave): e^(iGr), written out.
Matrix<Complex> fourier_matrix(const std::vector<Miller>& waves) {
  return Matrix<Complex>::NullaryExpr(skewed_grid.size(), std::ssize(waves), [&](Index r, Index g) {
    return std::polar(1.0, 2 * pi * skewed_grid.fractional(r).dot(as_vector(waves[g])));
  });
}

}  // namespace

TEST_CASE("a sphere holds the lattice points that a search of the box finds") {
  const Vector3 k = GENERATE(Vector3(0, 0, 0), Vector3(0.5, -0.25, 0.1));
  std::size_t inside = 0;
  for (int i = 0; i < 21 * 21 * 21; ++i) {
    const Vector3 m = as_vector({i % 21 - 10, i / 21 % 21 - 10, i / 441 - 10});
    inside += int{(skewed_grid.cell.reciprocal() * (k + m)).squaredNorm() / 2 <= 9};
  }
  CHECK(PlaneWaves({skewed_grid.cell, {20, 20, 20}}, 9, k, {}).miller.size() == inside);
}

TEMPLATE_TEST_CASE("pruned transforms equal the written-out Fourier sums", "", double, Complex) {
  const ScopedThreads threads(GENERATE(1, 2));
  const Vector3 k = is_complex<TestType> ? Vector3(0.3, 0, -0.5) : Vector3::Zero();
  const PlaneWaves waves(skewed_grid, 4, k, {});
  std::srand(1);
  const Matrix<TestType> x = Matrix<TestType>::Random(waves.rows(), 5);
  const Field potential = Field::Random(skewed_grid.size());
  const Eigen::ArrayXd weights = Eigen::ArrayXd::LinSpaced(5, 1, 2);

  OrbitalTransform<TestType> transform(skewed_grid, waves);
  const LaneOrder<double> order(skewed_grid.shape);
  std::vector<Field> tallies(thread_count(), Field::Zero(order.size()));
  transform.add_density(x, weights, tallies);
  Matrix<TestType> y = x;
  Field ordered = Field::Zero(order.size());
  order.arrange(potential.data(), ordered.data());
  transform.apply_potential(ordered, x, y);

  const Matrix<Complex> fourier = fourier_matrix(waves.miller);
  Matrix<Complex> values = fourier.lazyProduct(convert<Complex>(waves, x));
  Field density = values.cwiseAbs2().lazyProduct(weights.matrix()) / skewed_grid.cell.volume();
  Field tallied(density.size());
  if (tallies.size() == 2) tallies[0] += tallies[1];
  order.add_up({tallies[0].data()}, false, tallied.data());
  CHECK((density - tallied).abs().maxCoeff() < 1e-12);
  values = (potential / skewed_grid.size()).matrix().asDiagonal() * values;
  CHECK((convert<Complex>(waves, y) - fourier.adjoint().lazyProduct(values)).norm() < 1e-12);
}

/// Σ_r f(r)·e^(−iGr), which is a transform of the points as waves.
inline Eigen::ArrayXcd components_of(const GridShape& shape, const std::vector<Miller>& waves,
                                     const Eigen::ArrayXcd& values) {
  std::vector<Miller> points;
  for (Index i = 0; i < values.size(); ++i) {
    const Eigen::Array3i point = Grid{Cell(), shape}.point(i);
    points.push_back({-point[0], -point[1], -point[2]});
  }
  const Eigen::ArrayXcd all = values_on_grid(shape, points, values.data());
  Eigen::ArrayXcd components(waves.size());
  for (Index i = 0; i < components.size(); ++i) {
    const auto wrapped = [&](int axis) { return (waves[i][axis] + shape[axis]) % shape[axis]; };
    components[i] = all[(wrapped(0) * shape[1] + wrapped(1)) * shape[2] + wrapped(2)];
  }
  return components;
}

TEMPLATE_TEST_CASE("the vector kernel equals FFTW for all kinds of sizes and vectors", "", float,
                   double) {
  using Value = std::complex<TestType>;
  const ScopedThreads threads(2);
  const GridShape shape = GENERATE(
      GridShape{5, 7, 9}, GridShape{16, 30, 22}, GridShape{49, 8, 64}, GridShape{36, 25, 13},
      GridShape{12, 108, 40}, GridShape{90, 6, 45}, GridShape{6, 240, 7}, GridShape{125, 5, 128},
      GridShape{8, 77, 200}, GridShape{24, 10, 135});
  const std::vector<Miller> waves = sphere(Cell(), 14, Vector3(0.1, 0.2, -0.1));
  std::srand(2);
  const Field potential = Field::Random(Index{shape[0]} * shape[1] * shape[2]);
  const ArrayOf<Value> in = ArrayOf<Value>::Random(std::ssize(waves));
  ArrayOf<Value> ours = in, theirs = in;

  const int vector_size = GENERATE(from_range(vector_sizes()));
  const LaneOrder<TestType> order(shape, vector_size);
  const auto kernel = LaneTransform<TestType>::make(shape, waves, vector_size);
  std::vector<TestType> ordered(order.size());
  order.arrange(potential.data(), ordered.data());
  kernel->multiply(in.data(), ordered.data(), ours.data());
  const Eigen::ArrayXcd values =
      values_on_grid(shape, waves, ArrayOf<Complex>(in.template cast<Complex>()).data());
  theirs = components_of(shape, waves, potential * values).template cast<Value>();
  CHECK((ours - theirs).abs().maxCoeff() <
        100 * std::numeric_limits<TestType>::epsilon() * theirs.abs().maxCoeff());

  const ArrayOf<TestType> real = potential.cast<TestType>();
  ArrayOf<TestType> field = real;
  const ArrayOf<TestType> expected = (potential + 2 * values.real() + 3).cast<TestType>();
  theirs = components_of(shape, waves, potential.cast<Complex>()).template cast<Value>();
  kernel->to_field(in.data(), 3, true, field.data());
  kernel->from_field(real.data(), 1, ours.data());
  const TestType rounding = 100 * std::numeric_limits<TestType>::epsilon();
  CHECK((field - expected).abs().maxCoeff() < rounding * expected.abs().maxCoeff());
  CHECK((ours - theirs).abs().maxCoeff() < rounding * theirs.abs().maxCoeff());

  kernel->from_ordered(ordered.data(), ours.data());
  CHECK((ours - theirs).abs().maxCoeff() < rounding * theirs.abs().maxCoeff());
  kernel->to_ordered(in.data(), true, ordered.data());
  Field sum = Field::Constant(potential.size(), 3);
  order.add_up({ordered.data()}, true, sum.data());
  CHECK((sum.cast<TestType>() - expected).abs().maxCoeff() < rounding * expected.abs().maxCoeff());
}

TEST_CASE("a field's components are those of its cosines") {
  const FieldBasis basis(skewed_grid, 1.5);
  const Index wave = 7;
  const Field field = 3 + (Complex(2, -4) * fourier_matrix({basis.miller()[wave]}).array()).real();
  Components components = basis.analyze(field);
  CHECK((basis.synthesize(components) - field).abs().maxCoeff() < 1e-13);
  CHECK(basis.integral(components, components) == Approx((9 + 10) * skewed_grid.cell.volume()));
  components[0] -= 3;
  components[wave] -= Complex(1, -2);
  CHECK(components.abs().maxCoeff() < 1e-14);
}

TEST_CASE("time reversal pairs all k-points but those that are their own opposite") {
  CHECK(reduce_by_time_reversal(kpoint_grid({4, 4, 4})).size() == 8 + 56 / 2);
  CHECK(reduce_by_time_reversal(kpoint_grid({3, 3, 3})).size() == 1 + 26 / 2);
  const auto shifted = reduce_by_time_reversal(kpoint_grid({2, 2, 2}, Vector3::Constant(0.5)));
  CHECK(shifted.size() == 4);
  CHECK(shifted.back().weight == Approx(0.25));
}

TEST_CASE("ranks go to separate blocks before they share one") {
  CHECK(group_count(1, 4) == 1);
  CHECK(group_count(2, 4) == 2);
  CHECK(group_count(36, 3) == 3);
}

}  // namespace orthowave::detail
