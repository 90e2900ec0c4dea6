// The functionals of Perdew, Burke and Ernzerhof's form (Phys. Rev. Lett. 77, 3865), on many points
// at a time. That is some thirty times faster than libxc, which remains the reference.
#pragma once

#include "orthowave/energy/xc/functional.hpp"

namespace orthowave::detail {

/// A, α₁ and β₁ … β₄ of Perdew and Wang, Phys. Rev. B 45, 13244: unpolarized, polarized, stiffness.
inline constexpr std::array<std::array<double, 6>, 3> pw92 = {
    {{0.0310907, 0.21370, 7.5957, 3.5876, 1.6382, 0.49294},
     {0.01554535, 0.20548, 14.1189, 6.1977, 3.3662, 0.62517},
     {0.0168869, 0.11125, 10.357, 3.6231, 0.88026, 0.49671}}};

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
