// Tables 7 and 8: the choice of ρ and of g on Balogh's quadratics with n = 4000.
#include <array>
#include <random>
#include <vector>

#include "orthowave/problems/heterogeneous_quadratics.hpp"
#include "orthowave/stiefel/manifolds/rank_two.hpp"
#include "paper.hpp"

namespace paper {
namespace {

struct QuadraticsRow {
  bool random_l;
  int p;
  int quick_starts;
  std::array<double, 4> published;  // evaluations with ρ = 1/2, ρ = 1/4, g1 and g2
};

constexpr std::array<QuadraticsRow, 8> quadratics_rows = {{
    {true, 2, 50, {403.9, 405.9, 409.1, 436.4}},
    {true, 20, 10, {839.8, 615.4, 839.7, 710.3}},
    {true, 60, 3, {962.8, 692.0, 941.3, 789.1}},
    {true, 100, 2, {1032.5, 714.9, 1039.8, 856.0}},
    {false, 2, 50, {391.1, 397.6, 401.8, 402.2}},
    {false, 20, 10, {822.7, 597.2, 816.5, 717.6}},
    {false, 60, 3, {890.7, 645.6, 931.1, 741.4}},
    {false, 100, 2, {942.0, 696.2, 987.5, 869.4}},
}};

struct Means {
  double evaluations = 0;
  double error = 0;  // relative to the known minimum
};

/// (3.11) with g(τ) = τe^(−τ)/4, half the printed g₂. That breaks the rule g′(0) = ½.
struct HalfG2 : stiefel::JiangDai<double> {
  HalfG2() : JiangDai(stiefel::g2) {}

  template <class Algebra>
  void at(const Algebra& algebra, const stiefel::Tangent<double>& tangent, double tau,
          MatrixXd& scratch, MatrixXd& y) const {
    const MatrixXd half = tangent.rotation / 2;
    JiangDai::at(algebra, {tangent.x, tangent.normal, half, tangent.multipliers}, tau, scratch, y);
  }
};

template <class Curve = stiefel::JiangDai<double>>
Means solve_quadratics(const QuadraticsRow& row, int starts, double rho, const Curve& curve = {}) {
  constexpr int n = 4000;
  Eigen::VectorXd l = Eigen::VectorXd::Constant(row.p, -1);
  std::mt19937_64 engine(row.p);
  if (row.random_l) {
    for (double& entry : l) entry = std::uniform_real_distribution(-1.0, 0.0)(engine);
  }
  const auto objective = orthowave::problems::balogh_quadratics(n, l);
  Means means;
  for (int seed = 1; seed <= starts; ++seed) {
    const auto result = stiefel::minimize(stiefel::Stiefel<double, Curve>({.rho = rho}, curve),
                                          objective, stiefel::random_point<double>(n, row.p, seed),
                                          {.tolerance = 1e-6,
                                           .step_tolerance = 1e-6,
                                           .value_tolerance = 1e-10,
                                           .stopping = stiefel::Stopping::paper});
    means.evaluations += static_cast<double>(result.evaluations) / starts;
    means.error += std::abs(result.value / l.sum() - 1) / starts;
  }
  return means;
}

std::string comparison(const QuadraticsRow& row, int starts, Means base, Means other, int column) {
  const double their_base = row.published[column], their_other = row.published[column + 1];
  return fmt::format(
      "| {} | {} | {} | {:.0f} ({:.0f}) | {:.0e} | {:.0f} ({:.0f}) | {:.0e} | {:+.0f} ({:+.0f}) "
      "|\n",
      row.random_l ? "random" : "−1", row.p, starts, base.evaluations, their_base, base.error,
      other.evaluations, their_other, other.error, 100 * (other.evaluations / base.evaluations - 1),
      100 * (their_other / their_base - 1));
}

}  // namespace

void low_rank_directions() {
  heading("Directions of rank 2r", {"r", "evaluations", "seconds", "error"});
  const auto objective = orthowave::problems::balogh_quadratics(60, -Eigen::VectorXd::Ones(40));
  const auto row = [&](std::string_view name, auto manifold) {
    const Stopwatch watch;
    const auto result =
        stiefel::minimize(manifold, objective, stiefel::random_point<double>(60, 40, 1),
                          {.tolerance = 1e-6,
                           .step_tolerance = 0,
                           .max_iterations = 100'000,
                           .max_stalled_iterations = 100'000,
                           .stopping = stiefel::Stopping::paper});
    fmt::print("| {} | {} | {:.2f} | {:.0e} |\n", name, result.evaluations, watch.seconds(),
               std::abs(result.value / 40 + 1));
  };
  for (const int r : {1, 2, 5, 10, 20}) row(std::to_string(r), stiefel::RankTwoStiefel<double>(r));
  row("the whole D", stiefel::Stiefel<double>({.rho = 0.5}));
}

void quadratics(int starts, int columns) {
  heading("Table 7", {"l", "p", "starts", "evaluations, ρ = 1/2", "error", "evaluations, ρ = 1/4",
                      "error", "change, %"});
  std::string table_8, halved;
  for (const auto& row : quadratics_rows) {
    if (columns > 0 && row.p != columns) continue;
    const int count = starts > 0 ? starts : row.quick_starts;
    const Means base = solve_quadratics(row, count, 0.5);
    fmt::print("{}", comparison(row, count, base, solve_quadratics(row, count, 0.25), 0));
    table_8 +=
        comparison(row, count, base,
                   solve_quadratics(row, count, 0.5, stiefel::JiangDai<double>(stiefel::g2)), 2);
    halved += comparison(row, count, base, solve_quadratics(row, count, 0.5, HalfG2()), 2);
  }
  heading("Table 8", {"l", "p", "starts", "evaluations, g1", "error", "evaluations, g2", "error",
                      "change, %"});
  fmt::print("{}", table_8);
  heading("Table 8 with half of g2", {"l", "p", "starts", "evaluations, g1", "error",
                                      "evaluations, g2/2", "error", "change, %"});
  fmt::print("{}", halved);
}

}  // namespace paper
