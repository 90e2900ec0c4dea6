// The product (1.2) of one Stiefel manifold for each block, and with smearing a space of Hermitian
// matrices η beside each. With an overlap S, the constraint is (5.1) and the curve (5.3).
//
// Its inner product holds the weights that KohnSham leaves out of the gradient: 2·|electrons| for a
// column of X, and capacity·weight·|χ| for η. So a nearly empty band takes full steps.
#pragma once

#include "orthowave/ground_state/objective/kohn_sham.hpp"
#include "orthowave/stiefel/manifolds/generalized.hpp"
#include "orthowave/stiefel/manifolds/stiefel.hpp"

namespace orthowave::detail {

template <class Scalar>
class OrbitalManifold {
  using Factor = stiefel::Stiefel<Scalar, stiefel::JiangDai<Scalar>, RowAlgebra<Scalar>>;
  using GeneralizedFactor = stiefel::GeneralizedStiefel<Scalar, RowAlgebra<Scalar>>;

 public:
  using Point = Orbitals<Scalar>;
  static constexpr double epsilon = Factor::epsilon;

  /// The inner product is that at the last point which `energy` evaluated. Above `rough_residual`
  /// it changes so fast that L-BFGS should keep no pairs.
  explicit OrbitalManifold(KohnSham<Scalar>& energy, double rough_residual = HUGE_VAL);

  void project(Point& point) const;
  double feasibility(const Point& point) const;
  double rows(const Point& point) const;
  double inner(const Point& a, const Point& b) const;
  /// Leaves the tall matrices to whoever writes them.
  void shape_like(const Point& a, Point& y) const;
  void combine(double alpha, const Point& a, double beta, const Point& b, Point& y) const;
  /// KohnSham's gradient is tangent already, so this only renews the weights.
  void to_gradient(const Point& /*point*/, Point& /*gradient*/) { renew_weights(); }
  double aim(const Point& point, const Point& gradient, Point& direction);
  void step(const Point& point, const Point& direction, double tau, Point& scratch, Point& y) const;

  // With smearing, the frame is that of η's eigenvectors, where the weights are exact.
  bool wants_new_frame() const;
  void to_new_frame(Point& vector);
  void adopt_new_frame();
  void fade_weightless(Point& vector) const;
  bool outruns_pairs() const { return energy_.residual() > rough_residual_; }

 protected:
  void renew_weights();

  /// The share of η in the inner product of block b.
  double eta_inner(Index b, const BlockMatrices<Scalar>& first,
                   const BlockMatrices<Scalar>& second) const;
  /// Fades η, and returns the factor of each column.
  Eigen::ArrayXd fade(Index b, Matrix<Scalar>& eta) const;

  /// Calls visit(factor) with the manifold of block b, whose point is x. Without columns it has
  /// none.
  template <class Visit>
  void with_factor(Index b, const Matrix<Scalar>& x, const Visit& visit) const;

  KohnSham<Scalar>& energy_;
  double rough_residual_;
  const Blocks& blocks_;
  mutable std::vector<Factor> factors_;
  mutable std::vector<std::optional<GeneralizedFactor>> generalized_factors_;  // once needed
  BlockValues column_weights_;
};

}  // namespace orthowave::detail
