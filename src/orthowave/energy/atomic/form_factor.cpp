#include "orthowave/energy/atomic/form_factor.hpp"

#include <algorithm>
#include <cmath>

#include "orthowave/parallel/threads.hpp"

namespace orthowave::detail {
namespace {

/// Row j: the polynomial that is 1 at node j − (order − 1)/2 and 0 at the others.
template <int order>
auto lagrange_polynomials() {
  std::array<std::array<double, order>, order> rows{};
  for (int j = 0; j < order; ++j) {
    rows[j].back() = 1;
    for (int other = 0; other < order; ++other) {
      if (other == j) continue;
      const double root = other - (order - 1) / 2.0;
      for (int c = 0; c < order; ++c) {
        rows[j][c] = ((c + 1 < order ? rows[j][c + 1] : 0) - root * rows[j][c]) / (j - other);
      }
    }
  }
  return rows;
}

}  // namespace

FormFactor::FormFactor(const RadialFunction& function, double max_q) : l_(function.l) {
  if (function.empty()) return;
  // g varies on the scale of one over the function's reach.
  step_ = std::clamp(0.4 / function.radius.maxCoeff(), 0.05, 0.1);
  pieces_.resize(static_cast<std::size_t>(max_q / step_) + 2);

  // Nodes at half-integer steps avoid 0/0 at the origin.
  std::vector<double> nodes(pieces_.size() + order / 2);
  parallel_for(std::ssize(nodes), [&](Index i) {
    const double q = (static_cast<double>(i) + 0.5) * step_;
    nodes[i] = function.transform(q) / std::pow(q, l_);
  });

  static const auto polynomials = lagrange_polynomials<order>();
  for (Index i = 0; i < std::ssize(pieces_); ++i) {
    for (int j = 0; j < order; ++j) {
      const Index node = i + j - order / 2;
      const double value = nodes[node < 0 ? -node - 1 : node];
      for (int c = 0; c < order; ++c) pieces_[i][c] += value * polynomials[j][c];
    }
  }
}

void FormFactor::sample(const Eigen::ArrayXd& q, Eigen::ArrayXd& values,
                        Eigen::ArrayXd* slopes_over_q) const {
  for (Index i = 0; i < q.size() && !slopes_over_q; ++i) values[i] = (*this)(q[i]).value;
  for (Index i = 0; i < q.size() && slopes_over_q; ++i) {
    const Sample at = (*this)(q[i]);
    values[i] = at.value;
    (*slopes_over_q)[i] = q[i] > 0 ? at.slope / q[i] : 0;
  }
}

}  // namespace orthowave::detail
