// Figure 1: the drift from XᵀX = I while the four highest eigenvalues of a sparse matrix are
// summed.
#include <fmt/os.h>

#include <Eigen/SparseCore>
#include <algorithm>
#include <vector>

#include "orthowave/problems/eigenpairs.hpp"
#include "paper.hpp"

namespace paper {
namespace {

/// The five-point Laplacian of a strip, whose highest eigenvalues lie close together.
Eigen::SparseMatrix<double> strip_laplacian(int length, int width) {
  const int n = length * width;
  std::vector<Eigen::Triplet<double>> entries;
  for (int i = 0; i < n; ++i) {
    entries.emplace_back(i, i, 4);
    if (i % width > 0) entries.emplace_back(i, i - 1, -1);
    if (i >= width) entries.emplace_back(i, i - width, -1);
  }
  Eigen::SparseMatrix<double> lower(n, n);
  lower.setFromTriplets(entries.begin(), entries.end());
  return lower.selfadjointView<Eigen::Lower>();
}

/// W = −(I − XXᵀ)G as in (3.13). The library never does this: it projects G, and then the
/// direction.
struct ProjectedOnce : stiefel::Stiefel<double> {
  double aim(const MatrixXd& x, const MatrixXd& gradient, MatrixXd& direction) {
    curve.prepare(algebra(), {x, direction, zero, zero});
    return -inner(gradient, direction);
  }

  void step(const MatrixXd& x, const MatrixXd& direction, double tau, MatrixXd& scratch,
            MatrixXd& y) const {
    curve.at(algebra(), {x, direction, zero, zero}, tau, scratch, y);
  }

  stiefel::JiangDai<double> curve;
  MatrixXd zero = MatrixXd::Zero(4, 4);
};

template <class M>
std::vector<double> drift(M manifold) {
  using namespace orthowave::problems;
  const RayleighTrace<double> objective{strip_laplacian(2000, 10), Extreme::highest};

  std::vector<double> errors;
  stiefel::minimize(
      manifold, objective, stiefel::random_point<double>(20000, 4, 1),
      {.tolerance = 0, .max_stalled_iterations = 3000, .stopping = stiefel::Stopping::paper},
      {.callback = [&](const stiefel::Progress&, const MatrixXd& x, const MatrixXd&) {
        errors.push_back(manifold.feasibility(x));
        return errors.back() < 0.1;
      }});
  return errors;
}

}  // namespace

void feasibility_drift(const std::string& series) {
  const std::vector<double> plain = drift(ProjectedOnce()),
                            controlled = drift(stiefel::Stiefel<double>());
  const std::vector<double> twice = drift(stiefel::Stiefel<double>({.control_feasibility = false}));
  heading("Figure 1", {"direction", "iterations", "largest ‖XᵀX − I‖"});
  fmt::print("| W of (3.13) | {} | {:.1e} |\n", plain.size() - 1, std::ranges::max(plain));
  fmt::print("| the same, projected twice | {} | {:.1e} |\n", twice.size() - 1,
             std::ranges::max(twice));
  fmt::print("| Ŵ of (4.13) | {} | {:.1e} |\n", controlled.size() - 1,
             std::ranges::max(controlled));
  if (series.empty()) return;
  auto file = fmt::output_file(series);
  file.print("plain,controlled\n");
  for (std::size_t i = 0; i < controlled.size(); ++i) {
    file.print("{:.2e},{:.2e}\n", i < plain.size() ? plain[i] : std::nan(""), controlled[i]);
  }
}

}  // namespace paper
