// What the driver asks of a constraint set.
#pragma once

#include <concepts>

namespace orthowave::stiefel {

/// Points, gradients and directions share one type, `Point`. A manifold may keep work from one call
/// for the next: `aim` follows `to_gradient` at the same point, and each `step` follows one `aim`.
template <class M>
concept Manifold = requires(M m, const typename M::Point& in, typename M::Point& out, double t) {
  // The relative rounding error of the arithmetic on points.
  { M::epsilon } -> std::convertible_to<double>;
  // Moves a point onto the constraint. Throws std::invalid_argument if there is no such point.
  m.project(out);
  // The violation of the constraint, such as ‖X*X − I‖.
  { m.feasibility(in) } -> std::convertible_to<double>;
  // The n of the stopping rule ‖X₊ − X‖/√n.
  { m.rows(in) } -> std::convertible_to<double>;
  // The inner product in which the objective states its gradient.
  { m.inner(in, in) } -> std::convertible_to<double>;
  // shape_like(a, y): gives y the shape of a, with any content.
  m.shape_like(in, out);
  // combine(α, a, β, b, y): y = αa + βb. y takes the shape of a, and may be a or b.
  m.combine(t, in, t, in, out);
  // to_gradient(x, g): replaces the objective's gradient by the tangent one, the paper's D.
  m.to_gradient(in, out);
  // aim(x, d, e): prepares the curve with Y'(0) = −(tangent part of e), and returns the slope of
  // the objective along it. May overwrite e.
  { m.aim(in, in, out) } -> std::convertible_to<double>;
  // step(x, e, τ, scratch, y): y = Y(τ), with e as `aim` left it.
  m.step(in, in, t, out, out);
};

// A manifold may also offer these. detail/offers.hpp has what holds without them.
//   multipliers()          Λ at the point last given to `to_gradient`
//   to_steepest(x, g)      the tangent vector that stands for g in `inner`, if D is another
//   randomize(x, seed, y)  a random y of the shape of x, if a point is not a matrix. Without
//                          one, a descent keeps its symmetry and a stationary start is refused
//   anywhere(flag)         whether it is true on any process that shares the rows
//   is_greedy()            whether `aim` moves only the steepest columns, which can starve the
//                          way off a saddle point. The curvature is then searched at the end
//   use_own_metric(on)     makes `inner` and D those of the constraint's metric, if there is one
//   lower(v)               then turns a vector into the gradient that it stands for

/// A manifold whose inner product weighs the entries of a point, in a frame that moves with it.
template <class M>
concept WeightedManifold = Manifold<M> && requires(M m, typename M::Point& vector) {
  // Whether, at the point just accepted, the frame is too far off. Then `to_new_frame` is applied
  // to that point and to every vector that is still needed, and `adopt_new_frame` is called.
  { m.wants_new_frame() } -> std::convertible_to<bool>;
  m.to_new_frame(vector);
  m.adopt_new_frame();
  // Fades the entries of almost no weight out of a secant vector. Nothing would check their growth.
  m.fade_weightless(vector);
};

/// A manifold for points so large that each copy counts. A minimization then holds only the point,
/// the gradient and the direction, and its secant pairs in the type `Packed`, which may round them.
/// S is taken to be the tangent step. The preconditioner must allow `out` to be `in`, and a run
/// that fails returns its last point, not its best.
template <class M>
concept LeanManifold = Manifold<M> &&
    requires(M m, typename M::Point& point, typename M::Packed& packed, double t) {
  // `inner`, `combine` and the members of a WeightedManifold take both types, in any mixture.
  { m.inner(packed, point) } -> std::convertible_to<double>;
  m.combine(t, point, t, packed, packed);
  // move(x, e, from, to): takes x from Y(from) to Y(to) on the curve that `aim` prepared.
  m.move(point, point, t, t);
};

}  // namespace orthowave::stiefel
