// The Stiefel manifold with the rank-2 direction of Lemma 3.2, whose steps cost O(np).
#pragma once

#include "orthowave/stiefel/manifolds/stiefel.hpp"

namespace orthowave::stiefel {

/// Follows (3.11) along D^(q) = G_q e_q* − X_q G_q* X, for the steepest column q (3.14). It chooses
/// this direction itself, so a preconditioner or `lbfgs` cannot steer it.
template <class Scalar>
class RankTwoStiefel : public Stiefel<Scalar> {
 public:
  using Point = Matrix<Scalar>;

  RankTwoStiefel() : Stiefel<Scalar>({.rho = 0.5}) {}

  double aim(const Point& x, const Point& gradient, Point& /*direction*/) {
    // With M = X*G, ∇F = X(M − M*) − W, and ⟨G, D^(i)⟩ = ‖W_i‖² + ⟨M_i, (M − M*)_i⟩.
    const Point& m = this->multipliers();
    const Point rotation = m - m.adjoint();
    Eigen::VectorXd descents(x.cols());
    for (Eigen::Index i = 0; i < x.cols(); ++i) {
      descents(i) =
          gradient.col(i).squaredNorm() + dot(m.col(i) - rotation.col(i), rotation.col(i));
    }
    const double descent = descents.maxCoeff(&q_);

    normal_ = gradient.col(q_);
    this->algebra().add_product(x, -this->algebra().overlap(x, normal_), normal_);
    others_ = m.col(q_);
    phase_ = rotation(q_, q_);
    others_(q_) = 0;
    x_others_.setZero(x.rows(), 1);
    this->algebra().add_product(x, others_, x_others_);
    return -descent;
  }

  /// Y = X + τW + (2X + τW)(J⁻¹ − I), with J⁻¹ from (3.15) and b = (τ/2)·others.
  void step(const Point& x, const Point& /*direction*/, double tau, Point& /*scratch*/,
            Point& y) const {
    const auto t = static_cast<RealOf<Scalar>>(tau);
    const Scalar alpha =
        t * t / 4 * (normal_.squaredNorm() + others_.squaredNorm()) + t / 2 * phase_;
    const Scalar shrink = Scalar(1) / (Scalar(1) + alpha);
    const Point on_q = shrink * (Scalar(2) * x.col(q_) - t * normal_);
    const Point on_b = shrink * t * x_others_;
    const Point turn = t / 2 * (on_q - on_b);
    y = x;
    this->algebra().add_product(turn, others_.adjoint(), y);
    y.col(q_) -= t * normal_ + alpha * on_q + on_b;
  }

 private:
  Eigen::Index q_ = 0;
  Point normal_;    // (I − XX*)G_q
  Point others_;    // X*G_q without its entry q
  Point x_others_;  // X·others
  Scalar phase_{};  // (X*D^(q))_qq, which is imaginary
};

}  // namespace orthowave::stiefel
