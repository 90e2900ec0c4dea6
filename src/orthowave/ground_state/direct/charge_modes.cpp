#include "orthowave/ground_state/direct/charge_modes.hpp"

namespace orthowave::detail {
namespace {

/// The step in η, beside that in X.
constexpr double level_step = 0.7;

/// In hartree: what an entry of η that moves charge meets from that charge itself. The second is
/// what is left for it beside the shells' modes.
constexpr double self_repulsion = 0.2, shell_repulsion = 0.03;

/// The orbitals themselves screen the charge that a step of η moves, and most of all where there
/// are open shells. These shares of v are left, for a long wave and for a shell.
constexpr double unscreened_wave = 0.25, unscreened_shell = 0.07;

/// No mode is taken to be softer than this, beside D. A magnet may be unstable on its way.
constexpr double least_mode_stiffness = 0.5;

}  // namespace

ChargeModes::ChargeModes(const System& system, const Filling& filling)
    : blocks_(system.blocks),
      waves_(system),
      // One shell to a small cell has nowhere to send its charge.
      shells_(system, system.ions.count() > 1 || system.symmetry.empty()),
      fermi_levels_(filling.one_fermi_level ? 1 : 2),
      of_blocks_(blocks_.size()),
      elements_(blocks_.new_matrices<std::complex<float>>()) {
  const Index waves = waves_.size(), shells = blocks_.spins() * shells_.size();
  interaction_.setZero(waves + shells + fermi_levels_, waves + shells + fermi_levels_);
  interaction_.topLeftCorner(waves, waves) =
      waves_.interaction() * (shells > 0 ? unscreened_wave : 1) / level_step;
  if (shells > 0)
    interaction_.block(waves, waves, shells, shells) =
        shells_.interaction(waves_.rim(), unscreened_shell) / level_step;
  for (Index b = 0; b < blocks_.size(); ++b) {
    std::vector<Index>& modes = of_blocks_[b].modes;
    for (Index m = 0; m < waves + shells_.size(); ++m)
      modes.push_back(m < waves ? m : m + blocks_[b].spin * shells_.size());
    modes.push_back(waves + shells + blocks_[b].spin % fermi_levels_);
  }
}

template <class Scalar>
void ChargeModes::follow(const KohnSham<Scalar>& energy, const Orbitals<Scalar>& point) {
  using Single = std::complex<float>;
  const double states = blocks_.sum([&](Index b) {
    const Eigen::ArrayXXd& weights = energy.state(b).level_weights;
    const double repulsion = shells_.size() > 0 ? shell_repulsion : self_repulsion;
    of_blocks_[b].weights = weights.reshaped().cast<float>();
    of_blocks_[b].steps = (level_step / (1 + repulsion * weights)).reshaped().cast<float>();
    return weights.matrix().trace();
  });
  screened_ = {};
  if (shells_.size() == 0 && !waves_.matter(states)) return;
  blocks_.for_each([&](Index b) {
    const Matrix<Scalar>& x = point.x[b];
    const Index p = x.cols();
    Dense& elements = elements_.overwrite(b, p * p, std::ssize(of_blocks_[b].modes));
    if (waves_.size() > 0) {
      Dense whole = convert<Single>(*blocks_[b].waves, x);
      if (energy.hamiltonian().overlap())  // long waves feel the augmentation charge too
        whole *= energy.algebra()
                     .column_inner(x, x)
                     .rsqrt()
                     .matrix()
                     .template cast<float>()
                     .asDiagonal();
      waves_.find_elements(b, whole, elements.leftCols(waves_.size()));
    }
    if (shells_.size() > 0)
      shells_.find_elements(energy.hamiltonian()
                                .projectors()
                                .project(b, x, shells_.projectors())
                                .template cast<Single>(),
                            elements.middleCols(waves_.size(), shells_.size()));
    elements.rightCols(1) = Dense::Identity(p, p).reshaped();
  });
  invert();
}

// With χvχ·u = λχ·u and u*χu = 1, (I + vχ)⁻¹v = Σ u·λ/(1 + λ)·u*.
void ChargeModes::invert() {
  using Algebra = RowAlgebra<double>;
  const Eigen::MatrixXd none = 0 * interaction_;
  const Eigen::MatrixXd chi = blocks_.sum_of(none, [&](Index b) {
    const auto& [weights, steps, modes] = of_blocks_[b];
    const Dense weighted =
        (weights * steps).sqrt().matrix().asDiagonal() * std::as_const(elements_)[b];
    const Eigen::MatrixXd numbers =
        Eigen::MatrixXf::Map(reinterpret_cast<const float*>(weighted.data()), 2 * weighted.rows(),
                             weighted.cols())
            .cast<double>();
    Eigen::MatrixXd mine = none;
    mine(modes, modes) = Algebra().hermitian_overlap(numbers, numbers);
    return mine;
  });
  // A Fermi level is a mode that takes no charge at all. A finite v keeps K definite.
  interaction_.diagonal().tail(fermi_levels_) =
      100 / (chi.diagonal().tail(fermi_levels_).array() + 1e-6);
  const auto [values, vectors] =
      Algebra(blocks_.world()).diagonalize(Algebra::in_frame(interaction_, chi), chi);
  const Eigen::ArrayXd stiffness = (1 + values.array()).max(least_mode_stiffness);
  screened_ = Algebra::in_frame(diagonal_matrix<double>(1 - 1 / stiffness), vectors.transpose());
}

void ChargeModes::screen(std::vector<Dense>& steps) const {
  using Algebra = RowAlgebra<std::complex<float>>;
  const Eigen::MatrixXd none = Eigen::MatrixXd::Zero(screened_.cols(), 1);
  const Eigen::MatrixXd charges = blocks_.sum_of(none, [&](Index b) {
    const Dense weighted = of_blocks_[b].weights.matrix().asDiagonal() * steps[b].reshaped();
    Eigen::MatrixXd mine = none;
    mine(of_blocks_[b].modes, 0) = Algebra().overlap(elements_[b], weighted).real().cast<double>();
    return mine;
  });
  const Eigen::MatrixXd potential = -RowAlgebra<double>::product(screened_, charges);
  blocks_.for_each([&](Index b) {
    const Dense felt = potential(of_blocks_[b].modes, 0).cast<std::complex<float>>();
    steps[b].reshaped() +=
        of_blocks_[b].steps.matrix().asDiagonal() * Algebra::product(elements_[b], felt);
  });
}

template <class Scalar>
void ChargeModes::precondition(const KohnSham<Scalar>& energy, const Orbitals<Scalar>& point,
                               BlockMatrices<Scalar>& eta) {
  if (std::exchange(revision_, energy.revision()) != energy.revision()) follow(energy, point);
  for (Index b = 0; b < blocks_.size(); ++b)
    eta[b].reshaped().array() *= of_blocks_[b].steps.cast<RealOf<Scalar>>();
  if (screened_.size() == 0) return;
  std::vector<Dense> steps;
  for (const Matrix<Scalar>& step : eta) steps.push_back(step.template cast<std::complex<float>>());
  screen(steps);
  for (Index b = 0; b < blocks_.size(); ++b) {
    if constexpr (is_complex<Scalar>)
      eta[b] = steps[b].cast<Scalar>();
    else
      eta[b] = steps[b].real().cast<Scalar>();
  }
}

#define INSTANTIATE(S)                                                            \
  template void ChargeModes::precondition(const KohnSham<S>&, const Orbitals<S>&, \
                                          BlockMatrices<S>&);
ORTHOWAVE_FOR_EACH_SCALAR(INSTANTIATE)
#undef INSTANTIATE

}  // namespace orthowave::detail
