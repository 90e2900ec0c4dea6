// Whether the tables of a pseudopotential have the sizes that the code which reads them assumes.
#pragma once

#include <algorithm>

#include "orthowave/pseudo/pseudopotential.hpp"

namespace orthowave::detail {

inline bool has_fitting_parts(const Pseudopotential& pseudo) {
  const auto count = std::ssize(pseudo.projectors);
  const auto is_up_to_f = [](const RadialFunction& f) { return f.l <= 3; };
  const auto fits = [&](const AugmentationCharge& q) {
    return 0 <= q.first && q.first <= q.second && q.second < count &&
           (!pseudo.sphere || q.radial.radius.size() <= pseudo.sphere->radius.size());
  };
  if (!std::ranges::all_of(pseudo.projectors, is_up_to_f) ||
      !std::ranges::all_of(pseudo.orbitals, is_up_to_f, &AtomicOrbital::radial) ||
      !std::ranges::all_of(pseudo.shells, is_up_to_f, &AtomicOrbital::radial) ||
      !std::ranges::all_of(pseudo.charges, fits))
    return false;
  if (const auto& form = pseudo.spin_orbit) {
    const auto size = std::ssize(form->projectors);
    if (form->momenta.size() != size || form->coupling.rows() != size ||
        form->coupling.cols() != size || form->charges.size() != pseudo.charges.size() ||
        (!pseudo.charges.empty() && size != count) ||
        !std::ranges::all_of(form->projectors, is_up_to_f) ||
        !std::ranges::all_of(form->charges, fits))
      return false;
  }
  if (!pseudo.sphere) return true;
  const PawSphere& s = *pseudo.sphere;
  const Eigen::Index points = s.radius.size(), inside = s.true_waves.rows();
  return !pseudo.charges.empty() && s.spacing.size() == points && s.weight.size() == points &&
         s.true_core.size() == points && s.smooth_core.size() == points && inside >= 3 &&
         inside + 3 <= points && s.smooth_waves.rows() == inside && s.true_waves.cols() == count &&
         s.smooth_waves.cols() == count && s.occupations.size() == count &&
         (s.small_waves.size() == 0 ||
          (s.small_waves.rows() == inside && s.small_waves.cols() == count));
}

}  // namespace orthowave::detail
