#include "orthowave/energy/xc/sloped_fields.hpp"

namespace orthowave::detail {

template <class Real>
SlopedFields<Real>::SlopedFields(const FieldBasis& basis, const Components& core, int spins,
                                 bool has_gradient)
    : order_(basis.grid().shape) {
  values.resize(order_.size(), spins);
  slopes.resize(order_.size(), has_gradient ? 3 * spins : 0);
  if (core.size() > 0 || has_gradient) transform_ = basis.transform<Real>();
  if (core.size() > 0) {
    core_.resize(order_.size());
    order_.arrange(basis.synthesize(core).data(), core_.data());
  }
  if (!has_gradient) return;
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
void SlopedFields<Real>::load(const Eigen::Ref<const SpinField>& density) {
  for (Index s = 0; s < values.cols(); ++s) {
    order_.arrange(&density.coeffRef(0, s), &values(0, s));
    parallel_ranges(core_.size(), light_work, [&](Range part) {
      values.col(s).segment(part.first, part.size) += core_.segment(part.first, part.size);
    });
    if (slopes.cols() == 0) continue;
    transform_->from_ordered(&values(0, s), waves_.data());
    for (int axis = 0; axis < 3; ++axis) {
      differentiate(waves_, axis, 1, false, derivative_);
      transform_->to_ordered(derivative_.data(), false, &slopes(0, 3 * s + axis));
    }
  }
}

template <class Real>
void SlopedFields<Real>::add_potential_to(Eigen::Ref<SpinField> potential) {
  for (Index s = 0; s < values.cols(); ++s) {
    for (int axis = 0; axis < 3 && slopes.cols() > 0; ++axis) {
      transform_->from_ordered(&slopes(0, 3 * s + axis), waves_.data());
      differentiate(waves_, axis, -1, axis > 0, derivative_);
    }
    if (slopes.cols() > 0) transform_->to_ordered(derivative_.data(), true, &values(0, s));
    order_.add_up({&values(0, s)}, true, &potential(0, s));
  }
}

template class SlopedFields<float>;
template class SlopedFields<double>;

}  // namespace orthowave::detail
