// A functional of densities that may be negative.
//
// A core density that is cut off in G rings through the vacuum, below zero as much as above. If the
// energy density is continued as an odd function, the errors of the two signs cancel. The rules are
// pw.x's, whose numbers depend on them at modest cutoffs:
//
//   without spin   e(ρ) = −e(−ρ)
//   with spin      sign(ρ)·e_local(|ρ|, ζ clamped) + the gradient part of a positive spin's
//   exchange
//
// The second jumps where one spin turns negative, so there it is blended in.
#pragma once

#include "orthowave/energy/xc/functional.hpp"

namespace orthowave::detail {

/// The blend ends where the negative spin is this share of the positive one.
inline constexpr double negative_spin_blend = 0.05;

Functional::Values evaluate_signed(const Functional& functional, const Eigen::ArrayXXd& rho,
                                   const Eigen::ArrayXXd& sigma);

}  // namespace orthowave::detail
