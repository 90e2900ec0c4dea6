// The lowest eigenpairs of Hx = εSx in one block, by Knyazev's LOBPCG with soft locking.
#pragma once

#include <functional>

#include "orthowave/energy/hamiltonian.hpp"
#include "orthowave/parallel/row_algebra.hpp"

namespace orthowave::detail {

/// The residual norm at which each pair is locked, given the present eigenvalues.
using Tolerances = std::function<Eigen::ArrayXd(const Eigen::ArrayXd& values)>;

struct Eigenpairs {
  Eigen::ArrayXd values = {};
  Index applications = 0;  ///< of H to one column
  bool converged = false;
};

/// Keeps its work arrays between calls.
template <class Scalar>
class Lobpcg {
 public:
  Lobpcg(const Blocks& blocks, Hamiltonian<Scalar>& hamiltonian)
      : hamiltonian_(hamiltonian), algebra_(blocks.group()) {}

  /// Improves the independent columns of x in block b, keeping them orthogonal to the orthonormal
  /// columns of `fixed`, which may be none.
  Eigenpairs solve(Index b, Matrix<Scalar>& x, const View<Scalar>& fixed,
                   const Tolerances& tolerances, int max_iterations);

 private:
  /// w −= along·(measure*·w)
  void project_out(const View<Scalar>& along, const View<Scalar>& measure, Columns<Scalar> w) const;

  /// S times the basis.
  Matrix<Scalar>& overlapped() { return hamiltonian_.overlap() ? overlapped_ : basis_; }

  /// The arrays whose columns follow those of the basis.
  std::vector<Matrix<Scalar>*> arrays() {
    if (hamiltonian_.overlap()) return {&basis_, &image_, &overlapped_};
    return {&basis_, &image_};
  }

  /// Replaces X by the lowest Ritz vectors of the first `size` columns, and P by their new part.
  Eigen::ArrayXd rayleigh_ritz(Index p, Index size);

  Hamiltonian<Scalar>& hamiltonian_;
  RowAlgebra<Scalar> algebra_;
  Matrix<Scalar> basis_;  // [X P W]
  Matrix<Scalar> image_;  // H times the basis, less its part in `fixed`
  Matrix<Scalar> overlapped_;
  Matrix<Scalar> spare_;
};

}  // namespace orthowave::detail
