// Sets of reciprocal lattice vectors within a radius.
#pragma once

#include <array>
#include <vector>

#include "orthowave/basis/settings.hpp"

namespace orthowave {

/// G = Σ m_i·b_i
using Miller = std::array<int, 3>;

namespace detail {

inline Vector3 as_vector(const Miller& m) {
  return Eigen::Vector3i(m[0], m[1], m[2]).cast<double>();
}

/// All G with |k + G| ≤ radius, for k in units of the b_i. m₀ varies fastest.
std::vector<Miller> sphere(const Cell& cell, double radius, const Vector3& k);

/// Zero, and then one of each pair ±G with |G| ≤ radius.
std::vector<Miller> half_sphere(const Cell& cell, double radius);

/// 0, G₁, −G₁, G₂, −G₂, … from 0, G₁, G₂, …
std::vector<Miller> with_opposites(const std::vector<Miller>& half);

}  // namespace detail
}  // namespace orthowave
