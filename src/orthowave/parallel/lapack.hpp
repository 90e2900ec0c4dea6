// BLAS and LAPACK on small matrices or pieces of tall ones, chosen by the number type. Each call
// stays on its caller's thread.
#pragma once

#include <string>

#include "orthowave/parallel/scalar.hpp"

namespace orthowave::detail {

template <class Scalar>
class Lapack {
 public:
  using Dense = Matrix<Scalar>;
  using In = const View<Scalar>&;

  /// Y = A·B + keep·Y
  static void multiply(In a, In b, double keep, Columns<Scalar> y);
  /// Y = A*B
  static void adjoint_multiply(In a, In b, Columns<Scalar> y);
  /// At least the lower triangle of that.
  static void lower_product(In a, In b, Columns<Scalar> y);

  /// A⁻¹B
  static Dense solve(Dense a, Dense b);
  /// The eigenpairs of a Hermitian matrix.
  static Spectrum<Scalar> diagonalize(Dense a);
  /// T with T*ST = I for a Gram matrix S. Directions that S cannot resolve are left out.
  static Dense orthonormalizer(const Dense& s);
};

/// OpenBLAS's pthread build has one number of threads for the whole process. It is 1 from the first
/// pause until each has been resumed.
void pause_blas_thread_pool();
void resume_blas_thread_pool();

std::string blas_library();

}  // namespace orthowave::detail
