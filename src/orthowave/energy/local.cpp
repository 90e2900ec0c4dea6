#include "orthowave/energy/local.hpp"

#include <cmath>

#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

/// The potential −4πZ·e^(−q²s²/2)/q² of a Gaussian ion of width s, less −4πZ/q² at q = 0.
Sample gaussian_ion_potential(double charge, double width, double q) {
  if (q == 0) return {2 * pi * charge * width * width, 0};
  const double value = -4 * pi * charge * std::exp(-q * q * width * width / 2) / (q * q);
  return {value, -value * (q * width * width + 2 / q)};
}

/// The narrowest Gaussian that the basis holds, to e⁻¹⁸.
double narrowest_width(const FieldBasis& basis) { return 6 / basis.radius(); }

AtomicField::Shape periodic_shape(const FieldBasis& basis, Boundary boundary) {
  return [boundary, width = narrowest_width(basis)](const Species& species, double q) {
    Sample sum = species.short_range(q);
    const auto add = [&](Sample part) { sum = {sum.value + part.value, sum.slope + part.slope}; };
    add(gaussian_ion_potential(species.valence, species.core_radius, q));
    if (boundary == Boundary::isolated) add(gaussian_ion_potential(-species.valence, width, q));
    return sum;
  };
}

}  // namespace

Local::Local(const FieldBasis& basis, const Ions& ions, const Hartree& hartree, Boundary boundary)
    : basis_(basis),
      hartree_(hartree),
      periodic_(basis, ions, periodic_shape(basis, boundary)),
      potential_(basis.synthesize(periodic_.components())) {
  if (boundary == Boundary::periodic) return;
  charges_.emplace(basis, ions, [width = narrowest_width(basis)](const Species& species, double q) {
    return Sample{-species.valence * std::exp(-q * q * width * width / 2)};
  });
  hartree.add_potential(basis.synthesize(charges_->components()), potential_);
}

Forces Local::forces(const Field& density) const {
  Forces forces = periodic_.forces(basis_.analyze(density));
  if (charges_) {
    Field of_electrons = Field::Zero(density.size());
    hartree_.add_potential(density, of_electrons);
    forces += charges_->forces(basis_.analyze(of_electrons));
  }
  return forces;
}

}  // namespace orthowave::detail
