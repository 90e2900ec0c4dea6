// Orthowave's side of compare.py: time_to_target KIND FOLDER ROWS COLUMNS TARGET SOLVER
// Reads column-major doubles from FOLDER, and prints the seconds (the least of three runs),
// evaluations and value with which the objective first falls to TARGET, or the solver gives up.
#include <fmt/core.h>

#include <Eigen/SparseCore>
#include <filesystem>
#include <fstream>
#include <functional>

#include "../paper/paper.hpp"
#include "orthowave/problems/correlation_misfit.hpp"
#include "orthowave/problems/correlation_preconditioner.hpp"
#include "orthowave/problems/eigenpairs.hpp"
#include "orthowave/problems/heterogeneous_quadratics.hpp"
#include "orthowave/stiefel/manifolds/spheres.hpp"

namespace {

using namespace orthowave::problems;
using namespace orthowave::stiefel;
using Eigen::MatrixXd;
using Objective = std::function<double(const MatrixXd&, MatrixXd&)>;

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

template <class M>
void race(M manifold, const Objective& objective, const MatrixXd& start, double target,
          const Options& options, Hooks<MatrixXd> hooks = {}) {
  hooks.callback = [=](const Progress& now, const MatrixXd&, const MatrixXd&) {
    return now.value > target;
  };
  double seconds = HUGE_VAL;
  Progress end;
  for (int repeat = 0; repeat < 3; ++repeat) {
    const paper::Stopwatch watch;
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
  Options options{.tolerance = 1e-11, .step_tolerance = 0, .max_iterations = 20000};
  if (std::string_view(argv[6]) == "lbfgs") {
    options.step_rule = StepRule::lbfgs;
    options.search = Search::monotone;
  }

  const MatrixXd start = load(folder / "start", rows);
  const Stiefel<double> grassmann({.rotation_invariant = true});
  if (kind == "correlation") {
    const CorrelationMisfit misfit(load(folder / "c", columns), load(folder / "h", columns));
    options.value_noise = misfit.value_noise();
    Hooks<MatrixXd> hooks;
    if (options.step_rule == StepRule::lbfgs) hooks.preconditioner = precondition_correlation;
    race(Spheres<double>(), misfit, start, target, options, hooks);
  } else if (kind == "dense") {
    race(grassmann, RayleighTrace<double>{load(folder / "a", rows)}, start, target, options);
  } else if (kind == "sparse") {
    race(grassmann, RayleighTrace<double>{assemble(load(folder / "a", 3), rows)}, start, target,
         options);
  } else {
    race(Stiefel<double>(), DiagonalQuadratics{load(folder / "a", rows)}, start, target, options);
  }
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
