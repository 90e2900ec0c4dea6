// Orthowave's side of compare.py: time_to_target KIND FOLDER ROWS COLUMNS TARGET SOLVER
// Reads column-major doubles from FOLDER, and prints the seconds (the least of three runs),
// evaluations and value with which the objective first falls to TARGET, or the solver gives up.
#include <fmt/format.h>

#include <Eigen/SparseCore>
#include <filesystem>
#include <fstream>
#include <functional>

#include "../paper/paper.hpp"
#include "orthowave/problems/correlation.hpp"
#include "orthowave/problems/eigenpairs.hpp"
#include "orthowave/problems/heterogeneous_quadratics.hpp"
#include "orthowave/stiefel/manifolds/spheres.hpp"

namespace {

using namespace orthowave::problems;
using namespace orthowave::stiefel;
using Eigen::MatrixXd;

MatrixXd load(const std::filesystem::path& file, Eigen::Index rows) {
  if (!exists(file)) return {};
  const auto bytes = static_cast<std::streamsize>(file_size(file));
  MatrixXd a(rows, bytes / 8 / rows);
  std::ifstream(file, std::ios::binary).read(reinterpret_cast<char*>(a.data()), 8 * a.size());
  return a;
}

/// From columns of (i, j, value).
Eigen::SparseMatrix<double> assemble(const MatrixXd& entries, Eigen::Index n) {
  std::vector<Eigen::Triplet<double>> triplets;
  for (const auto& entry : entries.colwise()) triplets.emplace_back(entry(0), entry(1), entry(2));
  Eigen::SparseMatrix<double> a(n, n);
  a.setFromTriplets(triplets.begin(), triplets.end());
  return a;
}

/// The making of the hooks counts in the time.
template <class M, class F>
void race(M& manifold, const F& objective, const MatrixXd& start, double target,
          const Options& options, const std::function<Hooks<MatrixXd>()>& make_hooks) {
  double seconds = HUGE_VAL;
  Progress end;
  for (int repeat = 0; repeat < 3; ++repeat) {
    const paper::Stopwatch watch;
    Hooks<MatrixXd> hooks =
        options.step_rule == StepRule::lbfgs && make_hooks ? make_hooks() : Hooks<MatrixXd>();
    hooks.callback = [=, follow = hooks.callback](const Progress& now, const auto&... points) {
      return now.value > target && (!follow || follow(now, points...));
    };
    end = minimize(manifold, objective, start, options, hooks);
    seconds = std::min(seconds, watch.seconds());
  }
  fmt::print("{} {} {}\n", seconds, end.evaluations, end.value);
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 7) throw std::invalid_argument("compare.py runs this program");
  const std::string kind = argv[1];
  const std::filesystem::path folder = argv[2];
  const int rows = std::stoi(argv[3]), columns = std::stoi(argv[4]);
  const double target = std::stod(argv[5]);
  Options options{.tolerance = 1e-11, .max_iterations = 20000};
  if (std::string_view(argv[6]) == "lbfgs") {
    options.step_rule = StepRule::lbfgs;
    options.search = Search::monotone;
  }

  const MatrixXd start = load(folder / "start", rows);
  const auto race_to_eigenvalues = [&](const auto& a) {
    Stiefel<double> grassmann({.rotation_invariant = true});
    options.memory = EigenpairOptions().solver.memory;
    race(grassmann, RayleighTrace<double>{a}, start, target, options, [&] {
      return orthowave::problems::detail::polynomial_hooks(grassmann, a, Extreme::lowest);
    });
  };
  if (kind == "correlation") {
    const CorrelationMisfit misfit(load(folder / "c", columns), load(folder / "h", columns));
    options.value_noise = misfit.value_noise();
    options.memory = CorrelationOptions().solver.memory;
    Spheres<double> spheres;
    race(spheres, misfit, start, target, options,
         [] { return Hooks<MatrixXd>{precondition_correlation}; });
  } else if (kind == "dense") {
    race_to_eigenvalues(load(folder / "a", rows));
  } else if (kind == "sparse") {
    race_to_eigenvalues(assemble(load(folder / "a", 3), rows));
  } else {
    Stiefel<double> manifold;
    race(manifold, DiagonalQuadratics{load(folder / "a", rows)}, start, target, options, {});
  }
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
