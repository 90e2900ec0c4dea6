// Google Benchmark cases for the kernels, at the sizes of inputs/c60.toml, and on one thread.
#include <benchmark/benchmark.h>

#include "orthowave/basis/orbital_transform.hpp"
#include "orthowave/parallel/row_algebra.hpp"

namespace {

using namespace orthowave;
using namespace orthowave::detail;

constexpr Index columns = 120;

struct C60 {
  ScopedThreads one_thread{1};
  Grid grid{Cell(24.5665 * Matrix3::Identity()), {100, 100, 100}};
  PlaneWaves waves{grid, 20, Vector3::Zero(), {}};
};

/// Sphere → grid → times V → sphere, for all orbitals.
template <class Scalar>
void local_potential(benchmark::State& state) {
  const C60 c60;
  OrbitalTransform<Scalar> transform(c60.grid, c60.waves);
  const ArrayOf<RealOf<Scalar>> potential =
      ArrayOf<RealOf<Scalar>>::Random(LaneOrder<RealOf<Scalar>>(c60.grid.shape).size());
  const Matrix<Scalar> x = Matrix<Scalar>::Random(c60.waves.rows(), columns);
  Matrix<Scalar> y = x;
  for ([[maybe_unused]] auto run : state) transform.apply_potential(potential, x, y);
}

/// X*Y and then X·C, by OpenBLAS or by Eigen.
template <class Scalar, bool by_eigen>
void tall_products(benchmark::State& state) {
  const C60 c60;
  const Matrix<Scalar> x = Matrix<Scalar>::Random(c60.waves.rows(), columns);
  const Matrix<Scalar> y = Matrix<Scalar>::Random(c60.waves.rows(), columns);
  Matrix<Scalar> z = y;
  Matrix<Scalar> c;
  for ([[maybe_unused]] auto run : state) {
    if constexpr (by_eigen) {
      c.noalias() = x.adjoint() * y;
      z.noalias() += x * c;
    } else {
      c = RowAlgebra<Scalar>().overlap(x, y);
      RowAlgebra<Scalar>::add_product(x, c, z);
    }
    benchmark::DoNotOptimize(z.data());
  }
}

#define KERNEL(...) BENCHMARK_TEMPLATE(__VA_ARGS__)->Unit(benchmark::kMillisecond)
KERNEL(local_potential, float);
KERNEL(local_potential, double);

KERNEL(tall_products, float, false);
KERNEL(tall_products, float, true);
KERNEL(tall_products, double, false);
KERNEL(tall_products, double, true);

}  // namespace

BENCHMARK_MAIN();
