// The Hartree and xc energy inside a PAW sphere, of the true density or, negated, of the smooth
// one.
//
// Either is Σ c_nM·f_n(r)·Y_LM, where n is a pair of partial waves with an L, and the factors c are
// linear in the occupancies. The smooth f_n include the augmentation charges. As in pw.x, the
// Hartree energy is that of the valence alone, and radial slopes are differences over three points.
#pragma once

#include "orthowave/energy/term_kinds.hpp"
#include "orthowave/energy/xc/functional.hpp"

namespace orthowave::detail {

class SphereEnergy {
 public:
  enum class Side { true_density, smooth_density };

  SphereEnergy(const Pseudopotential& pseudo, Side side, const Functional& functional, int spins);

  /// The occupancies of one atom, with the columns of the density. `derivatives` gets their shape.
  double evaluate(const Eigen::MatrixXd& occupancies, Eigen::MatrixXd& derivatives,
                  Precision precision) const;

 private:
  // `factors` are c, as (n, LM) for each spin. These add ∂E/∂c to `slopes`.
  using Factors = std::vector<Eigen::MatrixXd>;
  double add_hartree(const Factors& factors, Factors& slopes) const;
  double add_xc(const Functional& functional, Range points, const Factors& factors,
                Factors& slopes) const;

  /// The spin of a small component is mirrored along r, which adds −2r̂(r̂·m) to its m. This adds
  /// that to the density, or if it `goes_back` the potential's effect through it to `slopes`.
  void mirror_small_spins(Range points, const Factors& factors, bool goes_back,
                          Eigen::ArrayXXd& field, Factors& slopes) const;
  void set_angles(int most_l);
  double energy_of_core(int spins) const;

  double sign_;
  Functional functional_, single_form_;
  Eigen::MatrixXd multipoles_;
  std::vector<int> momenta_;          // the L of each n
  Eigen::MatrixXd values_, slopes_;   // f and f′, as (point, n)
  Eigen::MatrixXd small_values_;      // the part of f from any small components
  Eigen::MatrixXd coulomb_;           // between the n of one L
  Eigen::ArrayXd radius_, volume_;    // of each point
  Eigen::ArrayXd core_, core_slope_;  // of one spin
  /// Y_LM and its slopes along θ and φ, as (LM, direction).
  std::array<Eigen::MatrixXd, 3> angular_, adjoints_;
  Eigen::ArrayXd solid_angles_;
  Eigen::Matrix3Xd directions_;
  double of_core_ = 0;
};

}  // namespace orthowave::detail
