// The part of a metal's Hessian that comes from the charge which its occupations move.
//
// A step δη moves the charge a_m = −⟨M_m, δη⟩ into a mode m, which is a long wave or an open shell.
// M_m is the mode's matrix among the orbitals, and the inner product is the manifold's. Those
// charges meet an interaction v. It is of low rank, so Woodbury's formula inverts it:
//
//   K = D − D·M·(I + vχ)⁻¹v·M*·D,   χ = M*·D·M,
//
// where D is the step that η would take otherwise.
#pragma once

#include "orthowave/ground_state/direct/long_waves.hpp"
#include "orthowave/ground_state/direct/open_shells.hpp"
#include "orthowave/ground_state/objective/kohn_sham.hpp"

namespace orthowave::detail {

class ChargeModes {
 public:
  ChargeModes(const System& system, const Filling& filling);

  bool has_only_waves() const { return waves_.size() > 0 && shells_.size() == 0; }

  /// Takes the gradient of η at `point`, which `energy` evaluated last, to K times it.
  template <class Scalar>
  void precondition(const KohnSham<Scalar>& energy, const Orbitals<Scalar>& point,
                    BlockMatrices<Scalar>& eta);

 private:
  using Dense = Matrix<std::complex<float>>;

  struct OfBlock {
    Eigen::ArrayXf weights, steps;  // of each entry of η: in the inner product, and D
    std::vector<Index> modes;       // of the columns of its M
  };

  template <class Scalar>
  void follow(const KohnSham<Scalar>& energy, const Orbitals<Scalar>& point);
  void invert();
  void screen(std::vector<Dense>& steps) const;

  const Blocks& blocks_;
  LongWaves waves_;
  OpenShells shells_;
  // The modes are the waves, the shells of each spin, and the Fermi levels.
  Eigen::MatrixXd interaction_;  // v
  Eigen::MatrixXd screened_;     // (I + vχ)⁻¹v; empty where no mode matters
  Index fermi_levels_;
  std::vector<OfBlock> of_blocks_;
  StoredBlocks<std::complex<float>> elements_;  // M, with a column for each mode
  long revision_ = -1;
};

}  // namespace orthowave::detail
