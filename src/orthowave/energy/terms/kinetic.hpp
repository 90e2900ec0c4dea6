// The kinetic energy Σ_j f_j Σ_G ½|k + G|²·|x_Gj|².
#pragma once

#include "orthowave/energy/system.hpp"

namespace orthowave::detail {

template <class Scalar>
class Kinetic : public OrbitalTerm<Scalar> {
 public:
  explicit Kinetic(const System& system) : blocks_(system.blocks) {}

  Eigen::ArrayXd apply(Index b, const View<Scalar>& orbitals,
                       Columns<Scalar> images) const override {
    const PlaneWaves& waves = *blocks_[b].waves;
    const auto x = waves.parts(orbitals);
    auto y = waves.parts(images);
    const auto kinetic = factors_for_reals<Scalar>(waves.kinetic.data(), x.rows());
    Eigen::ArrayXd energies(x.cols());
    parallel_for(x.cols(), [&](Index j) {
      const auto column = as_reals(x.col(j).data(), x.rows());
      as_reals(y.col(j).data(), x.rows()) += kinetic * column;
      energies[j] = (kinetic * column.square()).sum();
    });
    waves.ranks.sum({energies.data(), energies.data() + energies.size()});
    return energies.reshaped(waves.components, orbitals.cols()).colwise().sum().transpose();
  }

  /// −(1/Ω)·Σ_j f_j Σ_G q_α·q_β·|x_Gj|²
  Matrix3 stress(Index b, const Matrix<Scalar>& x, const Eigen::ArrayXd& electrons) const override {
    const PlaneWaves& waves = *blocks_[b].waves;
    Eigen::ArrayXd population = Eigen::ArrayXd::Zero(x.rows());
    for (Index j = 0; j < x.cols(); ++j)
      population += electrons[j] * x.col(j).array().abs2().template cast<double>();
    Matrix3 stress = Matrix3::Zero();
    for (Index i = 0; i < x.rows(); ++i) {
      const Vector3 q = waves.vectors.col(i % waves.rows());
      stress -= population[i] * q * q.transpose();
    }
    waves.ranks.sum({stress.data(), 9});
    return stress / waves.cell.volume();
  }

 private:
  const Blocks& blocks_;
};

}  // namespace orthowave::detail
