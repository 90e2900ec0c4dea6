#include "orthowave/ground_state/start/orbital_history.hpp"

#include "orthowave/ground_state/start/start.hpp"

namespace orthowave::detail {
namespace {

/// The energy fixes η neither up to a constant nor in the entries that move no electrons. Errors
/// there would grow with each extrapolation, so those parts are taken from H.
template <class Scalar>
Matrix<Scalar> settled_eta(const KohnSham<Scalar>& energy, Index b) {
  constexpr double faint_response = 0.01;  // per hartree
  const BlockState<Scalar>& state = energy.state(b);
  const auto [levels, frame] = energy.natural_frame(b);
  Matrix<Scalar> mismatch = diagonal_matrix<Scalar>(levels) - state.projected;
  mismatch.array() *= state.response.abs() / (state.response.abs() + faint_response);
  return RowAlgebra<Scalar>::in_frame(state.projected + mismatch, frame.adjoint());
}

}  // namespace

Eigen::VectorXd kriging_weights(const Eigen::MatrixXd& offsets, const Eigen::ArrayXd& errors,
                                const Eigen::VectorXd& wanted) {
  constexpr double length = 1;  // in bohr: a move that changes an orbital altogether
  const auto variogram = [&](double distance) {
    return -std::expm1(-std::pow(distance / length, 2) / 2);
  };
  const Index count = offsets.cols();
  const auto covariance = [&](const Eigen::VectorXd& a, const Eigen::VectorXd& b) {
    return variogram(a.norm()) + variogram(b.norm()) - variogram((a - b).norm()) +
           std::pow(errors[count], 2);
  };
  Eigen::MatrixXd among(count, count), with_wanted(count, 1);
  for (Index i = 0; i < count; ++i) {
    for (Index j = 0; j < count; ++j) among(i, j) = covariance(offsets.col(i), offsets.col(j));
    among(i, i) += errors[i] * errors[i];
    with_wanted(i) = covariance(offsets.col(i), wanted);
  }
  return RowAlgebra<double>::solve(among, with_wanted);
}

template <class Single>
Eigen::VectorXd OrbitalHistory<Single>::offset_of(const Structure& other) const {
  const Cell& cell = structure_.cell;
  Eigen::VectorXd offset(3 * other.atoms.size() + 9);
  for (Index a = 0; a < std::ssize(other.atoms); ++a)
    offset.segment<3>(3 * a) =
        cell.wrapped(cell.vectors() * other.cell.fractional(other.atoms[a].position) -
                     structure_.atoms[a].position);
  offset.tail<9>() = (other.cell.vectors() - cell.vectors()).reshaped();
  return offset;
}

template <class Single>
Orbitals<Single> OrbitalHistory<Single>::predict(const System& system) const {
  using Real = RealOf<Single>;
  const double least_error = 1e-6;  // of single precision
  const Eigen::VectorXd wanted = offset_of(system.ions.structure());
  const Index count = std::ssize(earlier_);
  Eigen::MatrixXd offsets(wanted.size(), count);
  Eigen::ArrayXd errors = Eigen::ArrayXd::Constant(count + 1, residual_);
  for (Index i = 0; i < count; ++i)
    offsets.col(i) = offset_of(earlier_[i].structure), errors[i] = earlier_[i].residual;
  const Eigen::VectorXd weights = kriging_weights(offsets, errors / 2 + least_error, wanted);

  Orbitals<Single> point{system.blocks.new_matrices<Single>(), last_.eta};
  system.blocks.for_each([&](Index b) {
    const ArrayOf<Real> certain = certainties_[b].cast<Real>();
    point.x[b] = last_.x[b];
    for (Index i = 0; i < count; ++i) {
      const PackedOrbitals<Single>& offset = earlier_[i].offset;
      point.x[b] += offset.x.unpacked(b) * (Real(weights[i]) * certain).matrix().asDiagonal();
      for (Index j = 0; j < certain.size() && !point.eta.empty(); ++j)
        point.eta[b].col(j).array() +=
            Real(weights[i]) * certain.max(certain[j]) * offset.eta[b].col(j).array();
    }
  });

  // What the earlier moves do not explain is left to the atoms' orbitals.
  Structure reached = structure_;
  const Eigen::VectorXd move = RowAlgebra<double>::product(offsets, weights);
  for (Index a = 0; a < std::ssize(reached.atoms) && count > 0; ++a)
    reached.atoms[a].position += move.segment<3>(3 * a);
  follow_atoms(reached, system, point.x);
  return point;
}

template <class Single>
void OrbitalHistory<Single>::add(const KohnSham<DoubleOf<Single>>& energy,
                                 const Orbitals<DoubleOf<Single>>& point, int most,
                                 bool keeps_first) {
  using Algebra = RowAlgebra<Single>;
  const Blocks& blocks = energy.blocks();
  const Structure& structure = energy.system().ions.structure();
  if (empty() || most_columns(blocks, last_) != most_columns(blocks, point)) {
    earlier_.clear();
    last_ = new_orbitals<Single>(blocks, !point.eta.empty());
    certainties_.resize(blocks.size());
  } else if (offset_of(structure).norm() > 1e-9) {
    earlier_.push_back({structure_,
                        residual_,
                        {{blocks.size(), nullptr}, BlockMatrices<Single>(point.eta.size())}});
    if (std::ssize(earlier_) >= most)
      earlier_.erase(earlier_.begin() + int{keeps_first && most > 1});
  }
  structure_ = structure;
  residual_ = energy.residual();
  blocks.for_each([&](Index b) {
    const Algebra algebra(blocks.group());
    const Eigen::ArrayXd f = energy.state(b).by_column(energy.occupations().fractions[b].abs());
    certainties_[b] = (f / 0.01).min(1);
    const Matrix<Single> before = std::exchange(last_.x[b], point.x[b].template cast<Single>());
    const Matrix<Single> eta =
        point.eta.empty()
            ? Matrix<Single>()
            : std::exchange(last_.eta[b], settled_eta(energy, b).template cast<Single>());
    if (earlier_.empty()) return;
    const Matrix<Single> turn = algebra.unitary_factor(algebra.overlap(
        before, energy.hamiltonian().overlapped(b, point.x[b]).template cast<Single>()));
    const Matrix<Single> back = Algebra::product(before, turn) - last_.x[b];
    for (auto& [where, residual, offset] : earlier_) {
      const bool is_new = offset.x.cols(b) == 0;
      Matrix<Single> turned = back;
      if (!is_new) Algebra::add_product(offset.x.unpacked(b), turn, turned);
      offset.x.set(b, turned);
      if (eta.size() > 0)
        offset.eta[b] =
            Algebra::in_frame(is_new ? eta : Matrix<Single>(eta + offset.eta[b]), turn) -
            last_.eta[b];
    }
  });
}

template class OrbitalHistory<float>;
template class OrbitalHistory<std::complex<float>>;

}  // namespace orthowave::detail
