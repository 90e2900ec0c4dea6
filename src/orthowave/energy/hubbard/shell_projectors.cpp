#include "orthowave/energy/hubbard/shell_projectors.hpp"

namespace orthowave::detail {

template <class Scalar>
ShellProjectors<Scalar>::ShellProjectors(const Blocks& blocks, const Sites& sites,
                                         HubbardProjectors kind, const Overlap<Scalar>* overlap,
                                         bool keeps)
    : ProjectorSet<Scalar>(blocks, sites),
      algebra_(blocks.group()),
      is_orthonormal_(kind == HubbardProjectors::ortho_atomic),
      keeps_(keeps),
      overlap_(overlap),
      all_(sites.ions(), is_orthonormal_ ? &Species::shells : &Species::hubbard),
      slots_(keeps ? std::min(blocks.size(), std::ssize(blocks.kpoints())) : thread_count()) {
  for (int atom = 0; atom < sites.ions().count(); ++atom) {
    const Species& species = sites.ions().species_of(atom);
    Index column = all_.projectors(atom).first;
    for (int index = 0; const FormFactor& radial : species.*all_.family()) {
      const bool has_u = !is_orthonormal_ || std::ranges::count(species.hubbard_shells, index++,
                                                                &HubbardShell::index) > 0;
      for (int m = 0; m <= 2 * radial.l(); ++m, ++column) {
        if (has_u) chosen_.push_back(column);
      }
    }
  }
  const Index count = first_columns(sites.ions(), all_.family()).back();
  for (std::size_t i = 0, size = chosen_.size(); i < size && blocks.components() == 2; ++i)
    chosen_.push_back(count + chosen_[i]);
  if (keeps)
    blocks.for_each([&](Index b) {
      if (b < std::ssize(slots_)) projectors(b);
    });
}

template <class Scalar>
Matrix<Scalar> ShellProjectors<Scalar>::shells_in(Index b) const {
  const PlaneWaves& waves = *blocks_[b].waves;
  return waves.with_each_spin(AtomicFunctions<Scalar>(waves, all_.ions(), all_.family()).whole());
}

// The spins of a k-point share theirs.
template <class Scalar>
const Matrix<Scalar>& ShellProjectors<Scalar>::projectors(Index b) const {
  Slot& slot = slots_[keeps_ ? b % slots_.size() : thread_index()];
  if (slot.waves == blocks_[b].waves.get()) return slot.projectors;
  slot.waves = blocks_[b].waves.get();
  const Matrix<Scalar> shells = shells_in(b);
  slot.projectors = overlapped(b, shells);
  if (is_orthonormal_)
    slot.projectors = algebra_.product(
        slot.projectors, algebra_
                             .inverse_root(algebra_.hermitian_overlap(shells, slot.projectors))(
                                 Eigen::indexing::all, chosen_)
                             .eval());
  return slot.projectors;
}

template <class Scalar>
Matrix<Scalar> ShellProjectors<Scalar>::project(Index b, const View<Scalar>& x) const {
  return chosen_.empty() ? Matrix<Scalar>(0, x.cols()) : algebra_.overlap(projectors(b), x);
}

template <class Scalar>
void ShellProjectors<Scalar>::add(Index b, const Matrix<Scalar>& weights, Columns<Scalar> y) const {
  if (weights.size() > 0) algebra_.add_product(projectors(b), weights, y);
}

// With A = Φ*Sx, dE = 2·Re tr(Ā*·dA) + tr(Ō·dO). In the eigenvectors of O,
// d(O^(−½))_ij = −dO_ij/(√o_i·√o_j·(√o_i + √o_j)).
template <class Scalar>
void ShellProjectors<Scalar>::apply_chain_rule(Index b, const Matrix<Scalar>& x,
                                               const Eigen::ArrayXd& electrons,
                                               const Matrix<Scalar>& weights,
                                               const Chain& chain) const {
  using Dense = Matrix<Scalar>;
  if (weights.size() == 0) return;
  const Dense shells = shells_in(b);
  Dense by_a = Dense::Zero(shells.cols(), x.cols()),
        by_o = Dense::Zero(shells.cols(), shells.cols());
  by_a(chosen_, Eigen::indexing::all) =
      weights * electrons.matrix().cast<RealOf<Scalar>>().asDiagonal();
  if (is_orthonormal_) {
    const Dense duals = overlapped(b, shells), gram = algebra_.hermitian_overlap(shells, duals);
    const auto [squares, axes] = algebra_.diagonalize(gram);
    const Eigen::ArrayXd roots = squares.array().max(1e-12).sqrt();
    const Dense half = algebra_.product(algebra_.overlap(duals, x), by_a.adjoint());
    by_o = algebra_.in_frame(half + half.adjoint(), axes);
    for (Index j = 0; j < roots.size(); ++j)
      by_o.col(j).array() /=
          (-roots * roots[j] * (roots + roots[j])).template cast<RealOf<Scalar>>();
    by_o = algebra_.in_frame(by_o, axes.adjoint());
    by_a = algebra_.product(algebra_.inverse_root(gram), by_a);
  }

  Dense both(x.rows(), x.cols() + shells.cols()), pulls(shells.cols(), both.cols());
  both << x, shells;
  pulls << by_a, by_o;
  const Eigen::ArrayXd ones = Eigen::ArrayXd::Ones(both.cols());
  chain(Projectors<Scalar>(blocks_, all_, false), overlapped(b, both), ones, pulls);
  if (!overlap_) return;
  const Dense charged = overlap_->weights(overlap_->projectors().project(b, both));
  Dense in_overlap(charged.rows(), both.cols());
  in_overlap << algebra_.product(charged.rightCols(shells.cols()), by_a),
      algebra_.product(charged, pulls.adjoint());
  chain(overlap_->projectors(), both, ones, in_overlap);
}

template <class Scalar>
void ShellProjectors<Scalar>::add_forces(Index b, const Matrix<Scalar>& x,
                                         const Eigen::ArrayXd& electrons,
                                         const Matrix<Scalar>& weights, Forces& forces) const {
  apply_chain_rule(b, x, electrons, weights,
                   [&](const Projectors<Scalar>& set, const auto&... pulled) {
                     set.add_forces(b, pulled..., forces);
                   });
}

template <class Scalar>
Matrix3 ShellProjectors<Scalar>::stress(Index b, const Matrix<Scalar>& x,
                                        const Eigen::ArrayXd& electrons,
                                        const Matrix<Scalar>& weights) const {
  Matrix3 sum = Matrix3::Zero();
  apply_chain_rule(b, x, electrons, weights,
                   [&](const Projectors<Scalar>& set, const auto&... pulled) {
                     sum += set.stress(b, pulled...);
                   });
  return sum;
}

ORTHOWAVE_INSTANTIATE_CLASS(ShellProjectors);

}  // namespace orthowave::detail
