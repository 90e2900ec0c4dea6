// The Fourier components of real fields, as far as a density of orbitals can have them.
#pragma once

#include <vector>

#include "orthowave/basis/grid.hpp"
#include "orthowave/basis/lanes/lane_transform.hpp"
#include "orthowave/basis/sphere.hpp"

namespace orthowave::detail {

/// f_G of f(r) = Σ f_G·e^(iGr), for G = 0 and then one of each pair ±G.
using Components = Eigen::ArrayXcd;

class FieldBasis {
 public:
  /// Keeps |G| ≤ 2√(2·ecut), as far as the grid resolves it.
  FieldBasis(const Grid& grid, double ecut);

  const Grid& grid() const { return grid_; }
  const Cell& cell() const { return grid_.cell; }
  double radius() const { return radius_; }
  Index size() const { return std::ssize(miller_); }
  const std::vector<Miller>& miller() const { return miller_; }
  Vector3 vector(Index i) const { return cell().reciprocal() * as_vector(miller_[i]); }
  /// |G|²
  const Eigen::ArrayXd& squared() const { return squared_; }

  /// ∫ a·b over the cell
  double integral(const Components& a, const Components& b) const;

  void analyze(const Eigen::Ref<const Field>& field, Components& components) const;
  Components analyze(const Eigen::Ref<const Field>& field) const;
  /// field += Σ f_G·e^(iGr)
  void add_to(const Components& components, Eigen::Ref<Field> field) const;
  void synthesize(const Components& components, Eigen::Ref<Field> field) const;
  Field synthesize(const Components& components) const;

  /// On the half sphere, so that f = 2·Re(…).
  template <class Real>
  std::shared_ptr<const LaneTransform<Real>> transform() const {
    if constexpr (std::is_same_v<Real, double>) return transform_;
    return LaneTransform<Real>::make(grid_.shape, miller_);
  }

 private:
  Grid grid_;
  double radius_;
  std::vector<Miller> miller_;
  Eigen::ArrayXd squared_;
  std::shared_ptr<const LaneTransform<double>> transform_;
};

}  // namespace orthowave::detail
