// Section 6.2: the nearest low-rank correlation matrix.
#include "orthowave/problems/correlation.hpp"

#include <cmath>
#include <random>

#include "paper.hpp"

namespace paper {
namespace {

using orthowave::problems::nearest_correlation;

const stiefel::Options afbb{.stopping = stiefel::Stopping::paper};
// On spheres, Wen and Yin's curve is (3.11), so OptM differs only in its search.
const stiefel::Options optm{.search = stiefel::Search::zhang_hager,
                            .stopping = stiefel::Stopping::paper};

template <class Entry>
MatrixXd tabulate(int n, Entry entry) {
  return MatrixXd::NullaryExpr(
      n, n, [&](Eigen::Index i, Eigen::Index j) { return entry(i + 1.0, j + 1.0); });
}

MatrixXd example_2() {
  return tabulate(500, [](double i, double j) {
    return std::exp(-0.480 * std::abs(i - j) / std::pow(std::max(i, j), 1.511) -
                    0.186 * std::abs(std::sqrt(i) - std::sqrt(j)));
  });
}

MatrixXd example_3() {
  return tabulate(500,
                  [](double i, double j) { return 0.5 + 0.5 * std::exp(-0.05 * std::abs(i - j)); });
}

/// Uniform in [0.1, 10], but for 200 entries in [0.01, 100].
MatrixXd example_3_weights() {
  std::mt19937_64 engine(1);
  std::uniform_real_distribution usual(0.1, 10.0), extreme(0.01, 100.0);
  std::uniform_int_distribution index(0, 499);
  MatrixXd h(500, 500);
  for (double& entry : h.reshaped()) entry = usual(engine);
  for (int pair = 0; pair < 100; ++pair) {
    const int i = index(engine), j = index(engine);
    h(i, j) = h(j, i) = extreme(engine);
  }
  return h.selfadjointView<Eigen::Lower>();
}

/// In place of Ex. 4: a correlation matrix with ten factors, and an error in each entry that makes
/// it indefinite, as estimates from few shared ratings are.
MatrixXd noisy_factors(int n) {
  const MatrixXd v = stiefel::random_matrix<double>(10, n, 1).colwise().normalized();
  const MatrixXd noise = stiefel::random_matrix<double>(n, n, 2);
  MatrixXd c =
      (0.7 * v.transpose() * v + 0.2 * (noise + noise.transpose())).cwiseMin(1).cwiseMax(-1);
  c.diagonal().setOnes();
  return c;
}

/// In place of Ex. 8: the correlations of n genes over 72 samples, perturbed as in the paper.
MatrixXd perturbed_genes(int n) {
  const Eigen::VectorXd strengths = Eigen::VectorXd::LinSpaced(72, 1, 72).array().pow(-0.7);
  const MatrixXd v =
      (strengths.asDiagonal() * stiefel::random_matrix<double>(72, n, 5)).colwise().normalized();
  std::mt19937_64 engine(6);
  MatrixXd noise(n, n);
  for (double& entry : noise.reshaped()) entry = std::uniform_real_distribution(-1.0, 1.0)(engine);
  MatrixXd c = 0.95 * v.transpose() * v + 0.05 * MatrixXd(noise.selfadjointView<Eigen::Lower>());
  c.diagonal().setOnes();
  return c;
}

/// In place of the weights of Ex. 4 and 8: how often two users, or two genes, were seen.
MatrixXd activity_weights(int n) {
  const Eigen::VectorXd activity = stiefel::random_matrix<double>(n, 1, 4).array().abs() + 1;
  return activity * activity.transpose();
}

/// Ex. 10: up to three zeros at random places below the diagonal of each column.
MatrixXd random_zeros(int n) {
  std::mt19937_64 engine(3);
  MatrixXd fixed = MatrixXd::Constant(n, n, std::nan(""));
  for (int j = 0; j < n; ++j) {
    while ((fixed.col(j).array() == 0).count() < std::min(3, n - 1 - j)) {
      fixed(std::uniform_int_distribution(j + 1, n - 1)(engine), j) = 0;
    }
  }
  return fixed;
}

}  // namespace

void plain_correlation() {
  heading("Ex. 2 and Ex. 3 with H = 1", {"example", "r", "start", "OptM", "evaluations", "AFBB",
                                         "evaluations", "default settings", "evaluations"});
  for (const int example : {2, 3}) {
    const MatrixXd c = example == 2 ? example_2() : example_3();
    for (const int rank : {2, 5, 10, 20, 50}) {
      const auto usual = nearest_correlation(c, rank);
      fmt::print("| {} | {} | {:.4f} |", example, rank, usual.start_residual);
      for (const auto& result :
           {nearest_correlation(c, rank, {.solver = optm, .precondition = false}),
            nearest_correlation(c, rank, {.solver = afbb, .precondition = false}), usual}) {
        fmt::print(" {:.4f} | {} |", result.residual, result.evaluations);
      }
      fmt::print("\n");
    }
  }
}

void generated_correlation() {
  struct Row {
    int example, rank;
    std::array<int, 3> plain;     // Table 3's evaluations: OptM, AFBB, and that from a random start
    std::array<int, 2> weighted;  // Table 4's
  };
  heading("Tables 3 and 4, on generated data", {"like", "r", "residual", "spread", "OptM", "AFBB",
                                                "random start", "weighted: OptM", "AFBB"});
  for (const Row& row :
       {Row{4, 5, {120, 100, 147}, {1525, 1951}}, Row{4, 20, {340, 321, 244}, {748, 821}},
        Row{4, 50, {252, 209, 243}, {533, 539}}, Row{4, 100, {125, 105, 131}, {338, 269}},
        Row{4, 200, {109, 93, 109}, {318, 275}}, Row{8, 5, {101, 97, 116}, {1572, 352}},
        Row{8, 20, {164, 137, 360}, {1026, 221}}, Row{8, 50, {91, 69, 368}, {703, 332}},
        Row{8, 100, {118, 119, 557}, {470, 451}}, Row{8, 200, {143, 99, 455}, {1089, 611}}}) {
    const MatrixXd c = row.example == 4 ? noisy_factors(943) : perturbed_genes(1255);
    const auto solve = [&](const stiefel::Options& solver, const MatrixXd& weights,
                           const MatrixXd& start) {
      return nearest_correlation(
          c, row.rank,
          {.weights = weights, .start = start, .solver = solver, .precondition = false});
    };
    const MatrixXd h = activity_weights(static_cast<int>(c.rows()));
    const std::array plain = {
        solve(optm, {}, {}), solve(afbb, {}, {}),
        solve(afbb, {}, stiefel::random_matrix<double>(row.rank, c.rows(), 7))};
    const auto [least, most] =
        std::minmax({plain[0].residual, plain[1].residual, plain[2].residual});
    fmt::print("| Ex. {} | {} | {:.5g} | {:.0e} |", row.example, row.rank, plain[1].residual,
               most / least - 1);
    for (int i = 0; i < 3; ++i) fmt::print(" {} ({}) |", plain[i].evaluations, row.plain[i]);
    fmt::print(" {} ({}) | {} ({}) |\n", solve(optm, h, {}).evaluations, row.weighted[0],
               solve(afbb, h, {}).evaluations, row.weighted[1]);
  }
}

void weighted_correlation() {
  struct Row {
    int rank;
    double start, optm_residual;
    int optm_evaluations;
    double residual;
    int evaluations;
  };
  heading("Table 4, Ex. 3",
          {"r", "start", "OptM", "evaluations", "AFBB", "evaluations", "feasibility"});
  const MatrixXd c = example_3(), h = example_3_weights();
  for (const Row& row :
       {Row{2, 1198, 912.0, 50, 912.0, 48}, Row{5, 794.4, 453.9, 201, 453.9, 85},
        Row{20, 229.3, 88.09, 185, 88.09, 156}, Row{50, 86.07, 21.89, 787, 21.89, 731},
        Row{100, 40.84, 6.295, 3116, 6.289, 3011}, Row{125, 31.84, 3.958, 2948, 3.939, 3008}}) {
    const auto baseline =
        nearest_correlation(c, row.rank, {.weights = h, .solver = optm, .precondition = false});
    const auto result =
        nearest_correlation(c, row.rank, {.weights = h, .solver = afbb, .precondition = false});
    fmt::print(
        "| {} | {:.4g} ({:.4g}) | {:.4g} ({:.4g}) | {} ({}) | {:.4g} ({:.4g}) | {} ({}) | {:.0e} "
        "|\n",
        row.rank, result.start_residual, row.start, baseline.residual, row.optm_residual,
        baseline.evaluations, row.optm_evaluations, result.residual, row.residual,
        result.evaluations, row.evaluations, result.feasibility);
  }
}

void fixed_correlation() {
  heading("Table 5, on generated data",
          {"H", "r", "residual", "violation", "evaluations", "status"});
  constexpr int n = 943;
  const MatrixXd c = noisy_factors(n), fixed = random_zeros(n);
  const MatrixXd h = activity_weights(n);
  stiefel::Options solver = afbb;
  solver.max_iterations = 2000;
  struct Row {
    bool weighted;
    int rank;
    double violation;
    int evaluations;
  };
  for (const Row& row :
       {Row{false, 10, 2e-8, 2678}, Row{false, 50, 5e-8, 446}, Row{false, 100, 6e-9, 398},
        Row{false, 200, 2e-8, 379}, Row{false, 250, 2e-8, 355}, Row{true, 10, 1e-8, 6221},
        Row{true, 50, 3e-9, 1658}, Row{true, 100, 1e-8, 1189}, Row{true, 200, 2e-8, 1154},
        Row{true, 250, 2e-8, 1148}}) {
    const auto result = nearest_correlation(
        c, row.rank, {.weights = row.weighted ? h : MatrixXd(), .fixed = fixed, .solver = solver});
    fmt::print("| {} | {} | {:.5g} | {:.1e} ({:.0e}) | {} ({}) | {} |\n",
               row.weighted ? "weighted" : "1", row.rank, result.residual, result.violation,
               row.violation, result.evaluations, row.evaluations, to_string(result.status));
  }
}

}  // namespace paper
