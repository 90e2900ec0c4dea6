// Occupations of levels, as functions of x = (ε − μ)/width.
#pragma once

#include <Eigen/Core>
#include <vector>

#include "orthowave/ground_state/calculation.hpp"

namespace orthowave::detail {

/// In hartree. A smearing below this makes the occupations all but jump.
inline constexpr double narrow_width = 0.004;

/// Whether the occupation never rises with the energy.
inline bool is_monotonic(Smearing smearing) {
  return smearing != Smearing::cold && smearing != Smearing::methfessel_paxton;
}

/// f(x), which falls from 1 to 0.
double occupation(Smearing smearing, double x);
/// A bound on |f| from x upward. Methfessel and Paxton's f passes through zero, and is then
/// negative.
double occupation_bound(Smearing smearing, double x);
/// −f'(x). It is negative in places for cold and Methfessel–Paxton smearing.
double occupation_slope(Smearing smearing, double x);
/// s(x) with s' = x·f', so that the free energy E − width·Σs is stationary at f(x).
double entropy(Smearing smearing, double x);

/// Levels that each stand for `weight` electrons when full.
struct WeightedLevels {
  Eigen::ArrayXd values;
  double weight = 1;
};

/// The μ at which the levels hold `electrons`. In a gap it is the μ near the middle that comes
/// nearest, if that misses by less than 0.01.
double fermi_level(Smearing smearing, double width, const std::vector<WeightedLevels>& levels,
                   double electrons);

/// χ_ij = (f_i − f_j)/(ε_j − ε_i): the matrix f(η) answers a change δη with −χ∘δη.
Eigen::ArrayXXd response(Smearing smearing, double width, const Eigen::ArrayXd& above_fermi);

}  // namespace orthowave::detail
