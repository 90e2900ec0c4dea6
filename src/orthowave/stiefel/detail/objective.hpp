// How the driver calls an objective, and which signatures it refuses.
#pragma once

#include <functional>
#include <type_traits>

#include "orthowave/stiefel/matrix.hpp"

namespace orthowave::stiefel::detail {

template <class F>
using SignatureOf = decltype(std::function(std::declval<F>()));

template <class Signature, class Point>
inline constexpr bool hides_gradient = false;
template <class Value, class In, class Out, class Point>
inline constexpr bool hides_gradient<std::function<Value(In, Out)>, Point> =
    std::is_same_v<Out, Point> || std::is_same_v<Out, const Point&>;

/// Whether what F writes into its second argument would never reach the caller.
template <class F, class Point>
constexpr bool loses_gradient() {
  if constexpr (requires { typename SignatureOf<F>; }) {
    return hides_gradient<SignatureOf<F>, Point>;
  } else {  // a generic lambda
    return requires { static_cast<double (F::*)(const Point&, Point) const>(&F::operator()); };
  }
}

/// F(x), with G in `gradient`, which the objective gets shaped and zeroed. One that has a member
/// `static constexpr bool overwrites_gradient = true` is spared the zeros.
template <class M, class Objective, class Point>
double call_objective(M& manifold, Objective& objective, const Point& x, Point& gradient) {
  static_assert(
      !loses_gradient<std::decay_t<Objective>, Point>(),
      "the objective must take the gradient by reference: (const Point& x, Point& gradient)");
  if constexpr (requires { requires Objective::overwrites_gradient; }) {
    manifold.shape_like(x, gradient);
  } else {
    manifold.combine(0, x, 0, x, gradient);
  }
  return objective(x, gradient);
}

/// An Eigen expression of a matrix, but not a matrix.
template <class T>
concept MatrixExpression = !std::is_same_v<T, Matrix<typename T::Scalar>> &&
                           std::is_convertible_v<T, Matrix<typename T::Scalar>>;

}  // namespace orthowave::stiefel::detail
