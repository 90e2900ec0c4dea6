// The space group of a crystal, by spglib.
#pragma once

#include <string>
#include <vector>

#include "orthowave/structure/rounding.hpp"

namespace orthowave::detail {

/// In a magnetic group of spinors, an operation holds only with time reversal, or only without.
enum class Time { either, kept, reversed };

/// x → rotation·x + translation, in fractional coordinates. It takes a wave vector k to
/// rotationᵀ·k.
struct SymmetryOperation {
  Matrix3 rotation = Matrix3::Identity();  ///< of whole numbers
  Vector3 translation = Vector3::Zero();
  std::vector<int> images = {};  ///< the atom that each atom goes to
  bool exchanges_spins = false;  ///< as it takes each moment to its opposite
  Time time = Time::either;

  Matrix3 cartesian(const Cell& cell) const;
  /// With the sign of any time reversal.
  Vector3 wave_vector(const Vector3& k) const {
    return (time == Time::reversed ? -1 : 1) * rotation.transpose() * k;
  }
  /// Takes the 1, 2 or 4 columns of a density at a point to those at its image.
  Eigen::MatrixXd of_columns(const Cell& cell, Eigen::Index columns) const;
};

/// A group. Empty stands for the identity alone.
using SymmetryOperations = std::vector<SymmetryOperation>;

inline bool has_time_reversal(const SymmetryOperations& group) {
  return group.empty() || group.front().time == Time::either;
}

/// The identity, with time reversal if the structure has that.
SymmetryOperations trivial_group(const Structure& structure);

struct SpaceGroup {
  std::string name;  ///< such as "Fd-3m (227)"
  SymmetryOperations operations;
  Structure structure;  ///< made exactly symmetric
  int number = 1;
};

/// The largest group that the structure has within `rounding`. Atoms are alike if their elements,
/// moments and fixed directions are. Moments with a direction make it a magnetic group.
SpaceGroup find_space_group(const Structure& structure, const Rounding& rounding = {});

/// The structure in which moments are alike whichever way they point.
Structure with_parallel_moments(Structure structure);

/// The operations that a magnetic group has besides the space group. Only an antiferromagnet has
/// any.
SymmetryOperations spin_exchanges(const Structure& structure);

bool exchanges_spins(const SymmetryOperations& group);
SymmetryOperations keeping_spins(SymmetryOperations group);

/// The operations that hold to four digits: for uses that a small displacement does not upset.
SymmetryOperations near_symmetry(const Structure& structure);

/// One operation for each rotation and direction of time.
SymmetryOperations point_group(SymmetryOperations operations);

/// The means over the group of a vector on each atom, and of a tensor.
Eigen::Matrix3Xd average_vectors(const SymmetryOperations& group, const Cell& cell,
                                 const Eigen::Matrix3Xd& vectors);
Matrix3 average_tensor(const SymmetryOperations& group, const Cell& cell, const Matrix3& tensor);

/// A lattice by itself, in the standard setting of the International Tables.
struct BravaisLattice {
  int group = 2;         ///< the number of its space group
  Matrix3 conventional;  ///< the standard cell vectors, in the frame of the given ones
  SymmetryOperations operations;
};

/// The cell may be off by what rounding to three digits of ångström explains.
BravaisLattice lattice_of(const Cell& cell);

std::string symmetry_library();

}  // namespace orthowave::detail
