// Algebra on tall matrices whose rows are spread over threads and ranks. It has the members of
// stiefel::EigenAlgebra, and takes its place in the solver core.
#pragma once

#include <utility>

#include "orthowave/parallel/communicator.hpp"
#include "orthowave/parallel/scalar.hpp"

namespace orthowave::detail {

template <class Scalar>
class RowAlgebra {
 public:
  using Dense = Matrix<Scalar>;
  using In = const View<Scalar>&;

  RowAlgebra() = default;
  explicit RowAlgebra(Communicator ranks) : ranks_(std::move(ranks)) {}

  double sum(double value) const { return ranks_.sum(value); }
  double inner(In a, In b) const { return sum(local_column_inner(a, b).sum()); }
  /// Re(a_j*·b_j) for each column j.
  Eigen::ArrayXd column_inner(In a, In b) const;
  /// This rank's share of column_inner.
  static Eigen::ArrayXd local_column_inner(In a, In b);

  /// A*B
  Dense overlap(In a, In b) const;
  /// A*B where that is known to be Hermitian.
  Dense hermitian_overlap(In a, In b) const;

  /// Y = A·C
  static void multiply(In a, In c, Columns<Scalar> y);
  /// Y += A·C
  static void add_product(In a, In c, Columns<Scalar> y);
  static Dense product(In a, In c);
  /// A ← A·C for a square C, with no second A.
  static void transform(Dense& a, In c);

  /// Calls body on every stretch of some rows that suits the cache, from several threads. `width`
  /// is the number of products for each row.
  static void for_each_stretch(Index rows, Index width, const std::function<void(Range)>& body);
  /// The sum over the stretches and the ranks of what `term` writes into its matrix of this shape.
  Dense sum_of_stretches(Index rows, Index height, Index width,
                         const std::function<void(Range, Dense&)>& term) const;

  /// Y = αA + βB. Y may be A or B.
  static void combine(double alpha, const Dense& a, double beta, const Dense& b, Dense& y);

  // On p×p matrices, which every rank holds alike.
  static Dense solve(const Dense& a, const Dense& b);
  /// U*AU
  static Dense in_frame(In a, In u);
  /// A(A*A)^(−½), the unitary matrix nearest to an A that is not far from one.
  Dense unitary_factor(const Dense& a) const;
  /// A^(−½) of a Hermitian A of about unit size. Eigenvalues that rounding blurs are raised.
  Dense inverse_root(const Dense& a) const;
  Spectrum<Scalar> diagonalize(const Dense& a) const;
  /// The solutions of A·v = λS·v with v*Sv = 1, within the directions that S resolves.
  Spectrum<Scalar> diagonalize(const Dense& a, const Dense& s) const;

 private:
  Communicator ranks_;
};

}  // namespace orthowave::detail
