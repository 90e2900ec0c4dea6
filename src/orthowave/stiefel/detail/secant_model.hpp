// Directions and step sizes from secant pairs S = X₊ − X, Y = D₊ − D: Barzilai–Borwein (4.1) and
// limited-memory BFGS. Pairs are differences in the ambient space; the manifold projects the
// result.
#pragma once

#include <algorithm>
#include <cmath>
#include <deque>
#include <type_traits>
#include <utility>
#include <vector>

#include "orthowave/stiefel/manifold.hpp"
#include "orthowave/stiefel/options.hpp"
#include "orthowave/stiefel/result.hpp"

namespace orthowave::stiefel::detail {

/// The type of S and Y.
template <class M>
struct SecantVector : std::type_identity<typename M::Point> {};
template <LeanManifold M>
struct SecantVector<M> : std::type_identity<typename M::Packed> {};

template <class Point>
struct SecantPair {
  Point s;
  Point y;
  double curvature;  // ⟨S, Y⟩
};

/// Conjugate pairs suit an objective that is nearly quadratic and well preconditioned. With two of
/// them, L-BFGS follows the method of conjugate gradients without its line searches (after Vlček
/// and Lukšan's corrections of the pairs).
enum class Pairs { as_taken, conjugate };

/// What one minimization has learned, for the next one of a like objective.
template <class Point>
struct SecantMemory {
  std::deque<SecantPair<Point>> pairs;
  double curvature_step = 0;
};

template <Manifold M>
class SecantModel {
 public:
  using Point = typename M::Point;
  using Vector = typename SecantVector<M>::type;

  SecantModel(M& manifold, const Options& options, const Hooks<Point>& hooks, Pairs kind)
      : manifold_(manifold),
        options_(options),
        hooks_(hooks),
        kind_(kind),
        rule_(options.step_rule) {}

  /// The BB step of the last pair, or 0 before there is one.
  double curvature_step() const { return curvature_step_; }

  bool has_pairs() const { return !pairs_.empty(); }

  void forget() { pairs_.clear(); }

  void exchange(SecantMemory<Vector>& memory) {
    std::swap(pairs_, memory.pairs);
    std::swap(curvature_step_, memory.curvature_step);
  }

  /// Takes ‖Y‖/‖S‖ of the last update. If Y is again and again almost orthogonal to S, a few very
  /// stiff directions set the scale of L-BFGS, which then crawls. BB steps remove such directions
  /// at a stroke, so they take over. Returns whether that has happened now.
  bool gives_way(double stretch) {
    if (!has_pairs() || hooks_.preconditioner) return false;
    const double cosine = curvature_step_ * stretch;
    if (cosine > 0.02 || ++skewed_pairs_ < 5) return false;
    rule_ = StepRule::alternating;
    forget();
    return true;
  }

  template <class Visit>
  void for_each_vector(const Visit& visit) {
    for (auto& pair : pairs_) {
      visit(pair.s);
      visit(pair.y);
    }
  }

  /// curvature_step·out = (inverse Hessian model)·gradient, by the two-loop recursion. So τ means
  /// the same for all rules, which matters on a curve that is not homogeneous in it.
  void direction(const Point& x, const Point& gradient, Point& scratch, Point& out) {
    if (pairs_.empty()) return precondition(x, gradient, out);
    std::vector<double> weights(pairs_.size());
    const Point* rest = &gradient;
    for (auto i = pairs_.size(); i-- > 0; rest = &scratch) {
      weights[i] = manifold_.inner(pairs_[i].s, *rest) / pairs_[i].curvature;
      manifold_.combine(1, *rest, -weights[i], pairs_[i].y, scratch);
    }
    precondition(x, scratch, out);
    for (std::size_t i = 0; i < pairs_.size(); ++i) {
      const double seen = manifold_.inner(pairs_[i].y, out) / pairs_[i].curvature;
      manifold_.combine(1, out, weights[i] / curvature_step_ - seen, pairs_[i].s, out);
    }
  }

  /// Hands over the storage of the pair that the next one will displace.
  void recycle(Vector& s, Vector& y) {
    if (std::ssize(pairs_) < options_.memory) return;
    s = std::move(pairs_.front().s);
    y = std::move(pairs_.front().y);
    pairs_.pop_front();
  }

  /// Learns from iteration number `iteration`, which reached x and its gradient by a step τ along a
  /// curve of the given slope. May take s and y away.
  void update(const Point& x, const Point& gradient, Vector& s, Vector& y, Point& scratch,
              int iteration, double tau, double slope) {
    const double curvature = manifold_.inner(s, y);
    if (rule_ == StepRule::lbfgs && !(curvature > 0)) {
      // Concave along S: no positive model fits it, so keep the old one and stride out.
      curvature_step_ = 2 * (has_pairs() ? curvature_step_ : tau);
      return;
    }
    if (rule_ == StepRule::lbfgs && hooks_.preconditioner_is_scaled) {
      curvature_step_ = 1;
      return pairs_.push_back({std::exchange(s, {}), std::exchange(y, {}), curvature});
    }
    if (kind_ == Pairs::conjugate && has_pairs()) {
      const double rest = make_conjugate(s, y, curvature);
      // The minimum along S lies at `reach` times the step. The next one goes part of the way
      // there.
      const double reach = 1 - manifold_.inner(s, gradient) / rest;
      curvature_step_ = tau * std::sqrt(std::clamp(0.8 * reach, 0.3, 2.0));
      return pairs_.push_back({std::exchange(s, {}), std::exchange(y, {}), rest});
    }
    const bool is_long =
        rule_ == StepRule::long_bb || (rule_ == StepRule::alternating && iteration % 2 == 0);
    // In the metric of K, ⟨S, K⁻¹S⟩ ≈ τ²|slope| because S ≈ −τKD.
    const double step = is_long
                            ? (hooks_.preconditioner ? -tau * tau * slope : manifold_.inner(s, s)) /
                                  std::abs(curvature)
                            : std::abs(curvature) / preconditioned_square(x, y, scratch);
    curvature_step_ = std::isfinite(step) && step > 0 ? step : 2 * tau;
    if (rule_ == StepRule::lbfgs) {
      pairs_.push_back({std::exchange(s, {}), std::exchange(y, {}), curvature});
    }
  }

 private:
  using Pair = SecantPair<Vector>;

  /// Takes the last pair's share out of (S, Y), and returns the new ⟨S, Y⟩. It leaves them as they
  /// are unless one Hessian explains both, which makes ⟨S, Y₋⟩ = ⟨S₋, Y⟩.
  double make_conjugate(Vector& s, Vector& y, double curvature) {
    const Pair& last = pairs_.back();
    const double forth = manifold_.inner(s, last.y), back = manifold_.inner(last.s, y);
    const double rest = curvature - forth * back / last.curvature;
    const bool is_quadratic = std::abs(forth - back) < 0.1 * std::sqrt(curvature * last.curvature);
    if (!is_quadratic || rest < 0.01 * curvature) return curvature;
    manifold_.combine(1, s, -forth / last.curvature, last.s, s);
    manifold_.combine(1, y, -forth / last.curvature, last.y, y);
    return rest;
  }

  void precondition(const Point& x, const Point& in, Point& out) {
    if (!hooks_.preconditioner) return manifold_.combine(1, in, 0, in, out);
    manifold_.shape_like(in, out);
    hooks_.preconditioner(x, in, out);
  }

  /// ⟨Y, KY⟩
  double preconditioned_square(const Point& x, const Vector& y, Point& scratch) {
    if (!hooks_.preconditioner) return manifold_.inner(y, y);
    if constexpr (LeanManifold<M>) {
      manifold_.combine(1, y, 0, y, scratch);
      precondition(x, scratch, scratch);
    } else {
      precondition(x, y, scratch);
    }
    return manifold_.inner(y, scratch);
  }

  M& manifold_;
  const Options& options_;
  const Hooks<Point>& hooks_;
  Pairs kind_;
  StepRule rule_;
  int skewed_pairs_ = 0;
  std::deque<Pair> pairs_;
  double curvature_step_ = 0;
};

}  // namespace orthowave::stiefel::detail
