// Between a pseudopotential and its form with spin-orbit coupling.
#pragma once

#include "orthowave/pseudo/pseudopotential.hpp"

namespace orthowave::detail {

/// Adds Σ |p_i⟩·(h + k·L·S)_ij·⟨p_j| for projectors of one l.
inline void add_channel(const std::vector<RadialFunction>& projectors, const Eigen::MatrixXd& h,
                        const Eigen::MatrixXd& k, SpinOrbitForm& form) {
  if (projectors.empty()) return;
  const auto add = [&](double j, double l_dot_s) {
    form.projectors.insert(form.projectors.end(), projectors.begin(), projectors.end());
    const Eigen::Index total = std::ssize(form.projectors);
    form.momenta.conservativeResizeLike(Eigen::VectorXd::Constant(total, j));
    form.coupling.conservativeResizeLike(Eigen::MatrixXd::Zero(total, total));
    form.coupling.bottomRightCorner(h.rows(), h.rows()) = h + l_dot_s * k;
  };
  const int l = projectors.front().l;
  if (l == 0 || k.isZero(0)) return add(0, 0);
  add(l + 0.5, l / 2.0);
  add(l - 0.5, -(l + 1) / 2.0);
}

/// The potential with the projectors of each j in place of their average, if it has such.
inline Pseudopotential resolved_in_j(Pseudopotential pseudo) {
  if (!pseudo.spin_orbit) return pseudo;
  pseudo.projectors = pseudo.spin_orbit->projectors;
  pseudo.coupling = pseudo.spin_orbit->coupling;
  pseudo.charges = pseudo.spin_orbit->charges;
  return pseudo;
}

}  // namespace orthowave::detail
