// What makes the `hse` of a pw.x input equal pw.x's in a symmetric crystal.
//
// pw.x subtracts the short-range semilocal exchange among its gradient corrections, which it skips
// wherever the gradient vanishes. At grid points where symmetry makes it vanish, this term undoes
// that subtraction. It falls with the grid's volume element, and jumps when the symmetry is lost.
#pragma once

#include "orthowave/energy/atomic/atomic_field.hpp"
#include "orthowave/energy/system.hpp"
#include "orthowave/energy/xc/signed_density.hpp"

namespace orthowave::detail {

class FlatPoints : public DensityTerm {
 public:
  explicit FlatPoints(const System& system)
      : basis_(system.fields),
        spins_(system.spins),
        cores_(basis_, system.ions,
               [](const Species& species, double q) { return species.core_density(q); }),
        plain_("pbe", spins_),
        screened_(system.model.xc, spins_, system.model.exchange) {
    if (system.ions.count() > 0) find_points(near_symmetry(system.ions.structure()));
    if (!points_.empty()) core_ = basis_.synthesize(cores_.components())(points_) / spins_;
  }

  bool sees_spin() const override { return true; }

  double add_potentials(const Densities& densities, Potentials& potentials,
                        Precision /*precision*/) const override {
    if (points_.empty()) return 0;
    const Functional::Values values = evaluate(densities.charge);
    potentials.charge(points_, Eigen::indexing::all) += values.by_rho;
    return values.energy.sum() * basis_.grid().volume_element();
  }

  void add_forces(const Densities& densities, Forces& forces) const override {
    if (points_.empty()) return;
    Field felt = Field::Zero(densities.charge.rows());
    felt(points_) = evaluate(densities.charge).by_rho.rowwise().mean();
    forces += cores_.forces(basis_.analyze(felt));
  }

  Matrix3 stress(const Densities& densities) const override {
    if (points_.empty()) return Matrix3::Zero();
    const Functional::Values values = evaluate(densities.charge);
    Field felt = Field::Zero(densities.charge.rows());
    felt(points_) = values.by_rho.rowwise().mean();
    const double excess = values.energy.sum() -
                          (values.by_rho * densities.charge(points_, Eigen::indexing::all)).sum();
    return excess / static_cast<double>(felt.size()) * Matrix3::Identity() +
           cores_.stress(basis_.analyze(felt));
  }

 private:
  /// No vector is left alone by rotations that sum to zero.
  void find_points(const SymmetryOperations& group) {
    for (Index i = 0; i < basis_.grid().size() && group.size() > 1; ++i) {
      const Vector3 x = basis_.grid().fractional(i);
      Matrix3 sum = Matrix3::Zero();
      for (const SymmetryOperation& operation : group) {
        const Eigen::Array3d moved = operation.rotation * x + operation.translation - x;
        if ((moved - moved.round()).abs().maxCoeff() < 1e-6) sum += operation.rotation;
      }
      if (sum.norm() < 0.5) points_.push_back(i);
    }
  }

  Functional::Values evaluate(const SpinField& density) const {
    const Eigen::ArrayXXd rho = density(points_, Eigen::indexing::all).colwise() + core_;
    const Eigen::ArrayXXd sigma = Eigen::ArrayXXd::Constant(rho.rows(), 2 * spins_ - 1, 1e-12);
    const Functional::Values whole = evaluate_signed(plain_, rho, sigma),
                             part = evaluate_signed(screened_, rho, sigma);
    return {whole.energy - part.energy, whole.by_rho - part.by_rho, {}};
  }

  const FieldBasis& basis_;
  int spins_;
  AtomicField cores_;
  Functional plain_, screened_;
  std::vector<Index> points_;
  Eigen::ArrayXd core_;
};

}  // namespace orthowave::detail
