// r²SCAN, SCAN and TPSS on many points at a time. That is far faster than libxc, which remains the
// reference, and goes on smoothly where τ is below the bound |∇ρ|²/8ρ of true orbitals.
#pragma once

#include "orthowave/energy/xc/functional.hpp"

namespace orthowave::detail {

/// A meta-GGA is zero below this density, and whole once that has risen by the second.
inline constexpr double meta_vacuum_density = 1e-8, meta_fade = 1e-7;

/// Whether libxc's functional of this number has such a form.
bool has_meta_form(int number);

/// Adds `weight` times that functional to `sum`, in the arithmetic of Real.
template <class Real>
void add_meta_form(int number, double weight, const Eigen::ArrayXXd& rho,
                   const Eigen::ArrayXXd& sigma, const Eigen::ArrayXXd& tau,
                   Functional::Values& sum);

}  // namespace orthowave::detail
