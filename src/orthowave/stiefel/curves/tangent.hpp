// A tangent direction in the form that the curves take.
#pragma once

#include "orthowave/stiefel/matrix.hpp"

namespace orthowave::stiefel {

/// E = X·rotation + normal, split as in (3.6). A curve has Y(0) = X and Y'(0) = −E.
template <class Scalar>
struct Tangent {
  const Matrix<Scalar>& x;
  const Matrix<Scalar>& normal;    ///< (I − XX*)E, the paper's −W
  const Matrix<Scalar>& rotation;  ///< X*E, skew-Hermitian
};

}  // namespace orthowave::stiefel
