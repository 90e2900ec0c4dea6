// The members that a manifold may offer beyond its concept, and what holds without them.
// manifold.hpp describes them.
#pragma once

#include <cmath>
#include <cstdint>
#include <stdexcept>

#include "orthowave/stiefel/matrix.hpp"

namespace orthowave::stiefel::detail {

template <class M, class Point>
void to_steepest(M& manifold, const Point& x, Point& gradient) {
  if constexpr (requires { manifold.to_steepest(x, gradient); })
    manifold.to_steepest(x, gradient);
  else
    manifold.to_gradient(x, gradient);
}

template <class M, class Point>
void copy_multipliers(M& manifold, Point& multipliers) {
  if constexpr (requires { multipliers = manifold.multipliers(); })
    multipliers = manifold.multipliers();
}

template <class M>
bool use_own_metric(M& manifold, bool on) {
  if constexpr (requires { manifold.use_own_metric(on); }) return manifold.use_own_metric(on);
  return false;
}

template <class M>
bool is_greedy(M& manifold) {
  if constexpr (requires { manifold.is_greedy(); }) return manifold.is_greedy();
  return false;
}

template <class M, class Point>
void lower(M& manifold, Point& vector) {
  if constexpr (requires { manifold.lower(vector); }) manifold.lower(vector);
}

/// Returns false if there is no way to draw one.
template <class M, class Point>
bool randomize(M& manifold, const Point& x, std::uint64_t seed, Point& out) {
  if constexpr (requires { !manifold.randomize(x, seed, out); })
    return manifold.randomize(x, seed, out);
  else if constexpr (requires { manifold.randomize(x, seed, out); })
    return manifold.randomize(x, seed, out), true;
  else if constexpr (requires { out = random_like(x, seed); })
    return out = random_like(x, seed), true;
  else
    return false;
}

inline void require_random(bool is_drawn) {
  if (is_drawn) return;
  throw std::invalid_argument(
      "to tell a minimum from a saddle point, the manifold needs the member `randomize`");
}

/// Whether `here` holds on any process that shares the rows.
template <class M>
bool anywhere(M& manifold, bool here) {
  if constexpr (requires { manifold.anywhere(here); }) return manifold.anywhere(here);
  return here;
}

/// The tangent part of a vector, in the manifold's inner product.
template <class M, class Point>
void to_tangent(M& manifold, const Point& x, Point& vector) {
  lower(manifold, vector);
  to_steepest(manifold, x, vector);
}

template <class M>
double norm(M& manifold, const auto& vector) {
  return std::sqrt(manifold.inner(vector, vector));
}

/// y = the feasible point next to x + t·v
template <class M, class Point>
void displace(M& manifold, const Point& x, double t, const Point& v, Point& y) {
  manifold.combine(1, x, t, v, y);
  manifold.project(y);
}

}  // namespace orthowave::stiefel::detail
