// The valence densities of the free atoms, sampled in space. Unlike a Fourier series they stay
// positive and smooth in their tails.
#pragma once

#include "orthowave/basis/grid.hpp"
#include "orthowave/energy/atomic/ions.hpp"

namespace orthowave::detail {

class FreeAtoms {
 public:
  FreeAtoms(const Grid& grid, const Ions& ions) : grid_(grid), ions_(ions) {
    for (const auto& [key, species] : ions.species()) {
      Eigen::ArrayXd& table = tables_[key] = Eigen::ArrayXd(std::lround(reach / step) + 2);
      for (Index i = 0; i < table.size(); ++i) {
        const double r = step * static_cast<double>(i);
        table[i] = std::max(species.source->valence_density.at(r), 1e-6 * std::exp(-2 * r));
      }
    }
  }

  /// Calls visit(index of a point, the atom's density there) within these planes of axis 0.
  template <class Visit>
  void for_each_point(int atom, Range planes, const Visit& visit) const {
    const Eigen::ArrayXd& table = tables_.at(ions_.atoms()[atom].species());
    for_each_point_near(
        grid_, ions_.atoms()[atom].position, reach, planes, [&](Index index, const Vector3& arm) {
          const double place = arm.norm() / step;
          const auto i = static_cast<Index>(place);
          visit(index, table[i] + (place - static_cast<double>(i)) * (table[i + 1] - table[i]));
        });
  }

  /// With each atom's scaled by its own factor.
  Field sum(const Eigen::ArrayXd& scales) const {
    Field all = Field::Zero(grid_.size());
    parallel_ranges(grid_.shape[0], 1, [&](Range planes) {
      for (int atom = 0; atom < ions_.count(); ++atom)
        for_each_point(atom, planes,
                       [&](Index i, double density) { all[i] += scales[atom] * density; });
    });
    return all;
  }

 private:
  static constexpr double reach = 10, step = 0.005;

  const Grid& grid_;
  const Ions& ions_;
  std::map<int, Eigen::ArrayXd> tables_;
};

}  // namespace orthowave::detail
