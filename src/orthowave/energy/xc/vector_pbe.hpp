// The functionals of Perdew, Burke and Ernzerhof's form (Phys. Rev. Lett. 77, 3865), on many points
// at a time. That is some thirty times faster than libxc, which remains the reference.
#pragma once

#include "orthowave/energy/xc/functional.hpp"

namespace orthowave::detail {

/// Whether libxc's functional of this number has that form.
bool has_vector_form(int number);

/// libxc has Perdew and Wang's constants with more digits. pw.x has them as they were printed.
enum class GasFit { refined, printed };

/// Adds `weight` times such a functional to `sum`, in the arithmetic of Real.
template <class Real>
void add_vector_form(int number, double weight, const Eigen::ArrayXXd& rho,
                     const Eigen::ArrayXXd& sigma, Functional::Values& sum,
                     GasFit fit = GasFit::refined);

}  // namespace orthowave::detail
