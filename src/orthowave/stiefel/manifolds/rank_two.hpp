// The Stiefel manifold with the rank-2 direction of Lemma 3.2, or a sum of r of them. A step costs
// O(npr).
#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "orthowave/stiefel/manifolds/stiefel.hpp"

namespace orthowave::stiefel {

/// Follows (3.11) along Σ_q D^(q), with D^(q) = G_q e_q* − X_q G_q* X, for the r steepest columns
/// (3.14). It chooses this direction itself, so a preconditioner or `lbfgs` cannot steer it.
template <class Scalar>
class RankTwoStiefel : public Stiefel<Scalar> {
 public:
  using Point = Matrix<Scalar>;

  RankTwoStiefel() : RankTwoStiefel(1) {}

  /// The direction has the rank 2r.
  explicit RankTwoStiefel(Eigen::Index r) : Stiefel<Scalar>({.rho = 0.5}), most_(r) {
    if (r < 1) throw std::invalid_argument("a direction of rank 2r needs r >= 1");
  }

  static bool is_greedy() { return true; }

  double aim(const Point& x, const Point& gradient, Point& /*direction*/) {
    // With M = X*G, ∇F = X(M − M*) − W, and ⟨G, D^(i)⟩ = ‖W_i‖² + ⟨M_i, (M − M*)_i⟩.
    const auto& algebra = this->algebra();
    const Point& m = this->multipliers();
    const Point rotation = m - m.adjoint();
    Eigen::VectorXd descents(x.cols());
    for (Eigen::Index i = 0; i < x.cols(); ++i) {
      descents(i) =
          gradient.col(i).squaredNorm() + dot(m.col(i) - rotation.col(i), rotation.col(i));
    }
    const auto r = std::clamp<Eigen::Index>((descents.array() > 0).count(), 1, most_);
    q_.resize(x.cols());
    std::iota(q_.begin(), q_.end(), 0);
    std::ranges::stable_sort(q_, std::greater(), [&](Eigen::Index i) { return descents(i); });
    q_.resize(r);

    normal_ = gradient(Eigen::indexing::all, q_);
    algebra.add_product(x, -algebra.overlap(x, normal_), normal_);
    gram_ = algebra.hermitian_overlap(normal_, normal_);
    // X*E = Be* − eB*, where e holds the e_q. Only the skew part of B's rows q counts in it.
    Point b = m(Eigen::indexing::all, q_);
    b(q_, Eigen::indexing::all) = rotation(q_, q_) / Scalar(2);
    span_.resize(x.cols(), 2 * r);
    span_ << Point::Identity(x.cols(), x.cols())(Eigen::indexing::all, q_), b;
    x_span_.setZero(x.rows(), 2 * r);
    algebra.add_product(x, span_, x_span_);
    return -descents(q_).sum();
  }

  /// Y = X + τW + (2X + τW)(J⁻¹ − I). With U = [e, B], J = I + UCU*, and Woodbury's formula gives
  /// J⁻¹ − I = −U(I + CU*U)⁻¹CU*. For r = 1 that is (3.15).
  void step(const Point& x, const Point& /*direction*/, double tau, Point& /*scratch*/,
            Point& y) const {
    const auto& algebra = this->algebra();
    const auto t = static_cast<RealOf<Scalar>>(tau);
    const Eigen::Index r = std::ssize(q_);
    const Point half = t / 2 * Point::Identity(r, r), adjoint = span_.adjoint();
    Point c(2 * r, 2 * r), system = Point::Identity(2 * r, 2 * r), left = Scalar(2) * x_span_;
    c << t * t / 4 * gram_, -half, half, Point::Zero(r, r);
    algebra.add_product(c, algebra.overlap(span_, span_), system);
    algebra.add_product(normal_, -t * span_(q_, Eigen::indexing::all), left);
    Point right = Point::Zero(2 * r, x.cols());
    algebra.add_product(algebra.solve(system, -c), adjoint, right);
    y = x;
    y(Eigen::indexing::all, q_) -= t * normal_;
    algebra.add_product(left, right, y);
  }

 private:
  Eigen::Index most_;
  std::vector<Eigen::Index> q_;
  Point normal_;  // (I − XX*)G_q, which is −W_q
  Point gram_;    // of that
  Point span_;    // U
  Point x_span_;  // XU
};

}  // namespace orthowave::stiefel
