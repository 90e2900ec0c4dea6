// Table 1 as measured times, and the time of an iteration beside that of its matrix products.
#include <algorithm>
#include <functional>

#include "orthowave/problems/heterogeneous_quadratics.hpp"
#include "orthowave/stiefel/curves/cayley.hpp"
#include "orthowave/stiefel/curves/geodesic.hpp"
#include "orthowave/stiefel/curves/projection.hpp"
#include "orthowave/stiefel/manifolds/rank_two.hpp"
#include "orthowave/stiefel/manifolds/spheres.hpp"
#include "orthowave/stiefel/manifolds/unitary.hpp"
#include "paper.hpp"

namespace paper {
namespace {

double least_milliseconds(const std::function<void()>& work) {
  double least = HUGE_VAL;
  for (int repeat = 0; repeat < 9; ++repeat) {
    const Stopwatch watch;
    work();
    least = std::min(least, 1e3 * watch.seconds());
  }
  return least;
}

/// The time from G to the first Y(τ), and that of another τ.
template <class M>
std::string cost_cell(M manifold, int n, int p) {
  const MatrixXd x = stiefel::random_point<double>(n, p, 1),
                 g = stiefel::random_point<double>(n, p, 2);
  MatrixXd d, direction, scratch, y;
  const auto step = [&] { manifold.step(x, direction, 0.5, scratch, y); };
  const double first = least_milliseconds([&] {
    manifold.to_gradient(x, d = g);
    manifold.aim(x, d, direction = d);
    step();
  });
  return fmt::format("{:.2f} / {:.2f}", first, least_milliseconds(step));
}

template <class M>
void cost_row(const char* name, const char* flops, const M& manifold) {
  fmt::print("| {} | {} ({}) | {} | {} |\n", name, cost_cell(manifold, 4000, 100), flops,
             cost_cell(manifold, 100000, 1), cost_cell(manifold, 300, 300));
}

template <class Curve>
auto along(Curve curve) {
  return stiefel::Stiefel<double, Curve>({.control_feasibility = false}, std::move(curve));
}

}  // namespace

void update_costs() {
  using namespace stiefel;
  heading("Table 1: milliseconds for the first τ / a new τ",
          {"curve", "n = 4000, p = 100 (flops/np²)", "n = 100000, p = 1", "n = p = 300"});
  cost_row("gradient projection (2.5)", "3 / 3", along(gradient_projection<double>()));
  cost_row("geodesic (2.1)", "10 / 4", along(Geodesic<double>()));
  cost_row("polar (2.6)", "7 / 2", along(Polar<double>()));
  cost_row("QR (2.7)", "6 / 2", along(Qr<double>()));
  cost_row("Wen–Yin (2.3)", "9 / 4", along(WenYin<double>()));
  cost_row("(3.11)", "7 / 2", along(JiangDai<double>()));
  cost_row("(3.11) with (4.13)", "8 / 2", Stiefel<double>());
  cost_row("(3.11), rank 2", "–", RankTwoStiefel<double>());
  fmt::print("| (3.11), cheap forms | | {} | {} |\n", cost_cell(Spheres<double>(), 100000, 1),
             cost_cell(Unitary<double>(), 300, 300));
}

void update_overhead() {
  constexpr int n = 20000, p = 100;
  const MatrixXd x = stiefel::random_point<double>(n, p, 1);
  const auto quadratics =
      orthowave::problems::balogh_quadratics(n, Eigen::VectorXd::Constant(p, -1));

  // All that the driver does between two evaluations.
  double update = HUGE_VAL;
  int calls = 0;
  Stopwatch watch;
  const auto objective = [&](const MatrixXd& point, MatrixXd& gradient) {
    if (++calls > 2) update = std::min(update, 1e3 * watch.seconds());
    const double value = quadratics(point, gradient);
    watch = {};
    return value;
  };
  stiefel::minimize(objective, x, {.max_iterations = 10, .stopping = stiefel::Stopping::paper});

  MatrixXd g = stiefel::random_matrix<double>(n, p, 2), small = MatrixXd::Zero(p, p);
  const double overlap = least_milliseconds([&] { small.noalias() = x.transpose() * g; });
  const double gram =
      least_milliseconds([&] { small.selfadjointView<Eigen::Lower>().rankUpdate(x.transpose()); });
  const double product = least_milliseconds([&] { g.noalias() += x * small; });
  const double ours = 2 * overlap + 2 * gram + 3 * product,
               fewest = overlap + 2 * gram + 2 * product;
  heading("One update at n = 20000, p = 100", {"", "ms", "update / products"});
  fmt::print("| the whole update | {:.1f} | |\n", update);
  fmt::print("| its matrix products, 12np² flops | {:.1f} | {:.2f} |\n", ours, update / ours);
  fmt::print("| the products that the paper counts with (4.13), 8np² | {:.1f} | {:.2f} |\n", fewest,
             update / fewest);
}

}  // namespace paper
