#include "orthowave/energy/xc/sloped_fields.hpp"

namespace orthowave::detail {

template <class Real>
SlopedFields<Real>::SlopedFields(const FieldBasis& basis, const Cores& cores, int spins,
                                 bool has_gradient, bool has_tau)
    : grid_(basis.grid()), spins_(spins), order_(basis.grid().shape) {
  values.resize(order_.size(), has_tau ? 2 * spins : spins);
  slopes.resize(order_.size(), has_gradient ? 3 * spins : 0);
  for (int part = 0; const Components* core : {&cores.charge, &cores.kinetic}) {
    if (core->size() == 0) break;
    cores_[part].resize(order_.size());
    order_.arrange(basis.synthesize(*core).data(), cores_[part++].data());
  }
  if (!has_gradient) return;
  transform_ = basis.transform<Real>();
  vectors_.resize(basis.size(), 3);
  waves_.resize(basis.size());
  derivative_.resize(basis.size());
  const Matrix3 axes = basis.cell().reciprocal() / static_cast<double>(basis.grid().size());
  parallel_ranges(basis.size(), light_work, [&](Range part) {
    for (Index i = part.first; i < part.end(); ++i)
      vectors_.row(i) = (axes * as_vector(basis.miller()[i])).cast<Real>();
  });
}

template <class Real>
void SlopedFields<Real>::differentiate(const Waves& in, int axis, Real factor, bool keep,
                                       Waves& out) const {
  parallel_ranges(in.size(), light_work, [&](Range part) {
    const Real* g = &vectors_(0, axis);
    for (Index i = part.first; i < part.end(); ++i) {
      const auto slope = factor * g[i] * std::complex(-in[i].imag(), in[i].real());
      out[i] = keep ? out[i] + slope : slope;
    }
  });
}

template <class Real>
void SlopedFields<Real>::load(const Densities& densities) {
  for (Index s = 0; s < values.cols(); ++s) {
    order_.arrange(&(densities.*parts_on_grid[s / spins_])(0, s % spins_), &values(0, s));
    const ArrayOf<Real>& core = cores_[s / spins_];
    parallel_ranges(core.size(), light_work, [&](Range part) {
      values.col(s).segment(part.first, part.size) += core.segment(part.first, part.size);
    });
    if (3 * s >= slopes.cols()) continue;
    transform_->from_ordered(&values(0, s), waves_.data());
    for (int axis = 0; axis < 3; ++axis) {
      differentiate(waves_, axis, 1, false, derivative_);
      transform_->to_ordered(derivative_.data(), false, &slopes(0, 3 * s + axis));
    }
  }
}

template <class Real>
void SlopedFields<Real>::add_potentials_to(Potentials& potentials) {
  for (Index s = 0; s < values.cols(); ++s) {
    for (int axis = 0; axis < 3 && 3 * s < slopes.cols(); ++axis) {
      transform_->from_ordered(&slopes(0, 3 * s + axis), waves_.data());
      differentiate(waves_, axis, -1, axis > 0, derivative_);
    }
    if (3 * s < slopes.cols()) transform_->to_ordered(derivative_.data(), true, &values(0, s));
    order_.add_up({&values(0, s)}, true, &(potentials.*parts_on_grid[s / spins_])(0, s % spins_));
  }
}

// Ωσ_αβ = δ_αβ·(E − ∫v·ρ_valence − ∫v_τ·τ_valence) − ∫(∂e/∂∂_αρ)·∂_βρ
template <class Real>
Matrix3 SlopedFields<Real>::stress(const Eigen::ArrayXXd& gradients, const Densities& densities,
                                   const Potentials& potentials, double energy,
                                   const Communicator& ranks) const {
  Matrix3 sum = Matrix3::Zero();
  for (Index column = 0; column < gradients.cols(); ++column) {
    for (int beta = 0; beta < 3; ++beta)
      sum(column % 3, beta) -=
          (slopes.col(column).template cast<double>() * gradients.col(column / 3 * 3 + beta)).sum();
  }
  ranks.sum({sum.data(), 9});
  for (const auto part : parts_on_grid)
    sum.diagonal().array() -= (potentials.*part * densities.*part).sum();
  return (grid_.volume_element() * sum + energy * Matrix3::Identity()) / grid_.cell.volume();
}

template class SlopedFields<float>;
template class SlopedFields<double>;

}  // namespace orthowave::detail
