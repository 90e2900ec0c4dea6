// The augmentation charges of one species, Q_ij(r) = Σ_LM ⟨Y_i Y_j Y_LM⟩·Q_ij^L(r)·Y_LM, as sums of
// a few shapes. Many Q^L are multiples of each other: a PAW dataset often has one shape for each L.
#pragma once

#include "orthowave/energy/atomic/form_factor.hpp"
#include "orthowave/parallel/threads.hpp"
#include "orthowave/pseudo/pseudopotential.hpp"

namespace orthowave::detail {

/// The first row of each radial function, if each has one for every m, and then the number of rows.
std::vector<Index> first_rows(const std::vector<RadialFunction>& functions);

/// Takes an atom's occupancies to the factors of Q_ij^L·Y_LM: a row for each of pseudo.charges and
/// each M.
Eigen::MatrixXd multipole_matrix(const Pseudopotential& pseudo);

class ChargeShapes {
 public:
  /// For wave numbers up to `reach`.
  ChargeShapes(const Pseudopotential& pseudo, double reach);

  /// One radial shape times one Y_LM. Those of even L come first.
  struct Channel {
    Index shape;
    Index harmonic;  ///< L² + M
  };
  const std::vector<Channel>& channels() const { return channels_; }
  Index even_channels() const { return even_channels_; }
  int most_l() const { return most_l_; }

  /// Takes an atom's occupancies to the factor of each channel, with the sign of (−i)ᴸ.
  const Eigen::MatrixXd& weights() const { return weights_; }

  /// ∫Q_ij, for all projectors of an atom.
  Eigen::MatrixXd integrals() const;

  /// The form factor of each shape, in a column with a row for each q. Or its derivative.
  Eigen::ArrayXXd sample(const Eigen::ArrayXd& q, bool derivative = false) const;

 private:
  void add_shapes(const Pseudopotential& pseudo, const Eigen::MatrixXd& multipoles, int l,
                  std::vector<RadialFunction>& shapes);

  std::vector<Channel> channels_;
  Index even_channels_ = 0;
  int most_l_ = 0;
  Eigen::MatrixXd weights_;
  Eigen::ArrayXXd table_;  // (shape, 1 + q/step)
};

}  // namespace orthowave::detail
