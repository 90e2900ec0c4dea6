// A preconditioner for the correlation problem (6.2).
#pragma once

#include "orthowave/stiefel/algebra.hpp"

namespace orthowave::problems {

/// The Gauss–Newton Hessian of θ in one column of V is M = VVᵀ, whose eigenvalues spread like those
/// of C. This inverts it on each sphere's tangent space. It fits stiefel::Hooks::preconditioner.
inline void precondition_correlation(const Eigen::MatrixXd& v, const Eigen::MatrixXd& in,
                                     Eigen::MatrixXd& out) {
  const stiefel::EigenAlgebra<double> algebra;
  const Eigen::MatrixXd tall = v.transpose();
  Eigen::MatrixXd m = algebra.hermitian_overlap(tall, tall);
  m.diagonal().array() += m.diagonal().mean() / 10;  // V may lose rank
  const Eigen::MatrixXd inverse = algebra.solve(m, Eigen::MatrixXd::Identity(m.rows(), m.cols()));
  const Eigen::MatrixXd normals = inverse * v;
  out.noalias() = inverse * in;
  for (Eigen::Index i = 0; i < v.cols(); ++i) {
    out.col(i) -= v.col(i).dot(out.col(i)) / v.col(i).dot(normals.col(i)) * normals.col(i);
  }
}

}  // namespace orthowave::problems
