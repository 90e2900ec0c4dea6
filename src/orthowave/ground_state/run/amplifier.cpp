#include "orthowave/ground_state/run/amplifier.hpp"

namespace orthowave::detail {
namespace {

/// A nearly empty band may be far from converged. Its gradient is amplified only up to this size,
/// and that of η up to this share of the smearing's width.
constexpr double largest_band_gradient = 0.02;
constexpr double largest_level_gradient = 0.3;

}  // namespace

// With h = X*HX, the gradient is HX − SXh for X and η − h for η.
template <class Scalar>
void Amplifier::prepare(const KohnSham<Scalar>& energy, const Orbitals<Scalar>& point,
                        PackedOrbitals<Scalar> gradient, double gain) {
  using Real = RealOf<Scalar>;
  const RowAlgebra<Scalar>& algebra = energy.algebra();
  using Single = SingleOf<Scalar>;
  auto& origin = std::get<Origin<Single>>(origins_);
  Reference<Single>& reference = origin.reference;
  reference.energy = energy_ = energy.energy().total();
  reference.projected.resize(energy.blocks().size());
  if constexpr (!is_single<Scalar>) {
    if (gain > 1) origin.rest = {{energy.blocks().size(), energy.blocks().store()}, point.eta};
  }
  gain_ = gain;
  const auto gain_within = [gain](const auto& sizes, double largest) {
    return (largest / (sizes + 1e-300)).min(gain).max(1).template cast<Real>().eval();
  };
  energy.blocks().for_each([&](Index b) {
    Matrix<Scalar> h = energy.state(b).projected;
    if (!point.eta.empty()) {
      const Matrix<Scalar>& mismatch = gradient.eta[b];
      const Eigen::ArrayXXd sizes = mismatch.array().abs().template cast<double>();
      h = algebra.in_frame(h, energy.state(b).frame.adjoint());
      h.array() -= (gain_within(sizes, largest_level_gradient * energy.filling().width) - 1) *
                   mismatch.array();
    }
    reference.projected[b] = h.template cast<Single>();
    if (gain == 1) return;
    Matrix<Scalar> block = gradient.x.unpacked(b);
    gradient.x.scale(
        b, gain_within(algebra.column_inner(block, block).sqrt().eval(), largest_band_gradient)
               .template cast<double>());
    const Matrix<Single> rounded = point.x[b].template cast<Single>();
    block = point.x[b] - rounded.template cast<Scalar>();
    origin.rest.x.set(b, block);
  });
  reference.gradient = PackedBlocks<Single>(std::move(gradient.x));
}

template <class Double>
void Amplifier::restore(const KohnSham<Double>& energy, Orbitals<Double>& point) {
  const double share = 1 / std::exchange(gain_, 1);
  if (share == 1) return;
  const auto origin = std::exchange(std::get<Origin<SingleOf<Double>>>(origins_), {});
  const RowAlgebra<Double>& algebra = energy.algebra();
  energy.blocks().for_each([&](Index b) {
    Matrix<Double> start = origin.rest.x.unpacked(b);
    start += (*origin.rounded)[b].template cast<Double>();
    // The solver may have turned the frame. The unitary factor of X₀*SX turns X₀ along.
    const Matrix<Double> turn = algebra.unitary_factor(
        algebra.overlap(start, energy.hamiltonian().overlapped(b, point.x[b])));
    algebra.combine(share, point.x[b], 0, point.x[b], point.x[b]);
    algebra.add_product(start, (1 - share) * turn, point.x[b]);
    if (!point.eta.empty())
      algebra.combine(share, point.eta[b], 1 - share, algebra.in_frame(origin.rest.eta[b], turn),
                      point.eta[b]);
  });
}

#define INSTANTIATE(S)                                                                        \
  template void Amplifier::prepare(const KohnSham<S>&, const Orbitals<S>&, PackedOrbitals<S>, \
                                   double);
ORTHOWAVE_FOR_EACH_SCALAR(INSTANTIATE)
#undef INSTANTIATE
template void Amplifier::restore(const KohnSham<double>&, Orbitals<double>&);
template void Amplifier::restore(const KohnSham<Complex>&, Orbitals<Complex>&);

}  // namespace orthowave::detail
