#include "orthowave/energy/atomic/site_average.hpp"

#include "orthowave/energy/atomic/harmonics.hpp"
#include "orthowave/parallel/row_algebra.hpp"

namespace orthowave::detail {

SiteAverage::SiteAverage(const Sites& sites, const SymmetryOperations& group)
    : ions_(sites.ions()), sites_(sites), group_(group) {
  const SphereRule rule(6);
  const Matrix<double> weighted = solid_harmonics(3, rule.directions).colwise() * rule.weights;
  for (const SymmetryOperation& operation : group) {
    // Y_m(Rr) = Σ D_mn·Y_n(r)
    const Matrix<double> turned =
        solid_harmonics(3, operation.cartesian(ions_.cell()) * rule.directions);
    const Matrix<double> all = RowAlgebra<double>().overlap(turned, weighted);
    for (const auto& [key, species] : ions_.species()) {
      Matrix<double>& turn = turns_[key].emplace_back();
      for (const FormFactor& projector : species.*sites.family()) {
        const int l = projector.l(), size = 2 * l + 1;
        turn.conservativeResizeLike(Matrix<double>::Zero(turn.rows() + size, turn.rows() + size));
        turn.bottomRightCorner(size, size) = all.block(l * l, l * l, size, size);
      }
    }
  }
}

void SiteAverage::operator()(OnSite& matrices) const {
  using Algebra = RowAlgebra<double>;
  Eigen::ArrayXXi is_done = Eigen::ArrayXXi::Zero(ions_.count(), matrices.cols());
  for (Index spin = 0; spin < matrices.cols() && !group_.empty(); ++spin) {
    for (int atom = 0; atom < ions_.count(); ++atom) {
      if (is_done(atom, spin) != 0 || sites_.entries(atom).size == 0) continue;
      const auto image_under = [&](std::size_t g) {
        return std::pair(group_[g].images[atom], group_[g].exchanges_spins ? 1 - spin : spin);
      };
      const std::vector<Matrix<double>>& turns = turns_.at(ions_.atoms()[atom].species());
      Matrix<double> mean = 0 * turns[0];
      for (std::size_t g = 0; g < group_.size(); ++g) {
        const auto [image, its_spin] = image_under(g);
        mean += Algebra::in_frame(sites_.matrix(matrices, image, its_spin), turns[g]);
      }
      mean /= static_cast<double>(group_.size());
      for (std::size_t g = 0; g < group_.size(); ++g) {
        const auto [image, its_spin] = image_under(g);
        if (std::exchange(is_done(image, its_spin), 1) == 0)
          sites_.matrix(matrices, image, its_spin) = Algebra::in_frame(mean, turns[g].transpose());
      }
    }
  }
}

}  // namespace orthowave::detail
