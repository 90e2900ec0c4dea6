#include "orthowave/structure/symmetry.hpp"

extern "C" {
#include <spglib.h>
}

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>

#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

// What rounding to four digits explains. A deliberate displacement or strain is larger.
constexpr double rounded_fraction = 7e-5;
constexpr double rounded_length = 1.5e-4;  // bohr
constexpr double rounded_strain = 4e-5;

using Dataset = std::unique_ptr<SpglibDataset, void (*)(SpglibDataset*)>;

Matrix3 matrix_of(const auto& rows) {
  Matrix3 matrix;
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j < 3; ++j) matrix(i, j) = rows[i][j];
  }
  return matrix;
}

Vector3 off_lattice(const Vector3& fractional) {
  return fractional - fractional.array().round().matrix();
}

std::vector<Vector3> fractional_positions(const Structure& structure) {
  std::vector<Vector3> positions;
  for (const Atom& atom : structure.atoms)
    positions.push_back(structure.cell.fractional(atom.position));
  return positions;
}

bool are_alike(const Atom& a, const Atom& b) {
  return a.element == b.element && a.moment == b.moment &&
         std::ranges::count(a.fixed, true) == std::ranges::count(b.fixed, true);
}

Dataset dataset_of(const Structure& structure, double precision) {
  const std::vector<Atom>& atoms = structure.atoms;
  double lattice[3][3];
  for (int i = 0; i < 9; ++i) lattice[i / 3][i % 3] = structure.cell.vectors()(i / 3, i % 3);
  std::vector<Vector3> positions = fractional_positions(structure);
  std::vector<int> kinds;
  for (const Atom& atom : atoms) {
    const auto first =
        std::ranges::find_if(atoms, [&](const Atom& other) { return are_alike(atom, other); });
    kinds.push_back(static_cast<int>(first - atoms.begin()));
  }
  return {spg_get_dataset(lattice, reinterpret_cast<double(*)[3]>(positions.data()), kinds.data(),
                          static_cast<int>(atoms.size()), precision),
          spg_free_dataset};
}

/// Each translation is fitted to take the atoms' centroid to itself, which makes the group exact.
SymmetryOperations operations_of(const SpglibDataset& found, const Structure& structure) {
  const std::vector<Vector3> x = fractional_positions(structure);
  SymmetryOperations operations;
  for (int n = 0; n < found.n_operations; ++n) {
    SymmetryOperation operation{matrix_of(found.rotations[n]), Vector3(found.translations[n])};
    Vector3 miss = Vector3::Zero();
    for (const Vector3& position : x) {
      const Vector3 image = operation.rotation * position + operation.translation;
      const auto nearest = std::ranges::min_element(x, {}, [&](const Vector3& other) {
        return (structure.cell.vectors() * off_lattice(other - image)).squaredNorm();
      });
      operation.images.push_back(static_cast<int>(nearest - x.begin()));
      miss += off_lattice(*nearest - image);
    }
    operation.translation += miss / static_cast<double>(x.size());
    operations.push_back(std::move(operation));
  }
  return operations;
}

/// The cell with the metric averaged over the group, reached by a strain without rotation.
Cell symmetric_cell(Cell cell, const SymmetryOperations& group) {
  for (int pass = 0; pass < 2; ++pass) {
    Matrix3 metric = Matrix3::Zero();
    for (const SymmetryOperation& operation : group) {
      const Matrix3 turn = operation.cartesian(cell);
      metric += turn.transpose() * turn / static_cast<double>(group.size());
    }
    cell = Cell((Matrix3::Identity() + metric) / 2 * cell.vectors());
  }
  return cell;
}

Structure symmetrized(Structure structure, const SymmetryOperations& group) {
  const std::vector<Vector3> x = fractional_positions(structure);
  std::vector<Vector3> mean = x;
  for (const SymmetryOperation& operation : group) {
    for (std::size_t a = 0; a < x.size(); ++a) {
      const int image = operation.images[a];
      mean[image] += off_lattice(operation.rotation * x[a] + operation.translation - x[image]) /
                     static_cast<double>(group.size());
    }
  }
  structure.cell = symmetric_cell(structure.cell, group);
  for (std::size_t a = 0; a < x.size(); ++a)
    structure.atoms[a].position = structure.cell.vectors() * mean[a];
  return structure;
}

/// The largest change from `given` to `ideal`, in units of what rounding explains.
double excess_change(const Structure& given, const Structure& ideal) {
  const Matrix3 change = ideal.cell.vectors() - given.cell.vectors();
  double excess = std::min(change.cwiseAbs().maxCoeff() / rounded_length,
                           (change * given.cell.reciprocal().transpose()).cwiseAbs().maxCoeff() /
                               (2 * pi * rounded_strain));
  for (std::size_t a = 0; a < given.atoms.size(); ++a) {
    const Vector3 move = ideal.cell.fractional(ideal.atoms[a].position) -
                         given.cell.fractional(given.atoms[a].position);
    excess = std::max(
        excess, std::min(move.cwiseAbs().maxCoeff() / rounded_fraction,
                         (given.cell.vectors() * move).cwiseAbs().maxCoeff() / rounded_length));
  }
  return excess;
}

/// Rounded coordinates shift the origin a little. If the translations are all but simple fractions,
/// they are meant to be, and a grid can then share the symmetry.
void round_translations(SymmetryOperations& group) {
  const auto rounded = [](const Vector3& t) -> Vector3 { return (24 * t).array().round() / 24; };
  for (int axis = 0; axis < 3; ++axis) {
    for (const SymmetryOperation& operation : group) {
      if (std::abs((operation.translation - rounded(operation.translation))[axis]) >
          3 * rounded_fraction)
        return;
    }
  }
  for (SymmetryOperation& operation : group) operation.translation = rounded(operation.translation);
}

bool keeps_fixed_directions(const SymmetryOperation& operation, const Structure& structure) {
  const auto held = [&](std::size_t atom) -> Matrix3 {
    const auto& fixed = structure.atoms[atom].fixed;
    return Eigen::Vector3d(fixed[0], fixed[1], fixed[2]).asDiagonal();
  };
  const Matrix3 turn = operation.cartesian(structure.cell);
  for (std::size_t a = 0; a < structure.atoms.size(); ++a) {
    if ((turn * held(a) - held(operation.images[a]) * turn).norm() > 1e-6) return false;
  }
  return true;
}

}  // namespace

Matrix3 SymmetryOperation::cartesian(const Cell& cell) const {
  return cell.vectors() * rotation * cell.reciprocal().transpose() / (2 * pi);
}

SpaceGroup find_space_group(const Structure& structure) {
  const double loosest =
      4 * std::max(rounded_length,
                   rounded_fraction * structure.cell.vectors().colwise().norm().maxCoeff());
  for (double precision = loosest; precision > 1e-7 && !structure.atoms.empty(); precision /= 3) {
    const Dataset found = dataset_of(structure, precision);
    if (!found) continue;
    SpaceGroup group{std::string(found->international_symbol) + " (" +
                         std::to_string(found->spacegroup_number) + ")",
                     operations_of(*found, structure), structure};
    const double excess = excess_change(structure, symmetrized(structure, group.operations));
    if (excess > 1) continue;
    if (excess > 1e-5) {
      round_translations(group.operations);
      group.structure = symmetrized(structure, group.operations);
    }
    std::erase_if(group.operations, [&](const auto& operation) {
      return !keeps_fixed_directions(operation, group.structure);
    });
    return group;
  }
  return {"P1 (1)", {}, structure};
}

SymmetryOperations point_group(SymmetryOperations operations) {
  SymmetryOperations distinct;
  for (SymmetryOperation& operation : operations) {
    if (std::ranges::none_of(
            distinct, [&](const auto& known) { return known.rotation == operation.rotation; }))
      distinct.push_back(std::move(operation));
  }
  return distinct;
}

Eigen::Matrix3Xd average_vectors(const SymmetryOperations& group, const Cell& cell,
                                 const Eigen::Matrix3Xd& vectors) {
  if (group.empty()) return vectors;
  Eigen::Matrix3Xd sum = Eigen::Matrix3Xd::Zero(3, vectors.cols());
  for (const SymmetryOperation& operation : group) {
    const Matrix3 turn = operation.cartesian(cell);
    for (Eigen::Index a = 0; a < sum.cols(); ++a)
      sum.col(operation.images[a]) += turn * Vector3(vectors.col(a));
  }
  return sum / static_cast<double>(group.size());
}

Matrix3 average_tensor(const SymmetryOperations& group, const Cell& cell, const Matrix3& tensor) {
  if (group.empty()) return tensor;
  Matrix3 sum = Matrix3::Zero();
  for (const SymmetryOperation& operation : group) {
    const Matrix3 turn = operation.cartesian(cell);
    sum += turn * tensor * turn.transpose();
  }
  return sum / static_cast<double>(group.size());
}

BravaisLattice lattice_of(const Cell& cell) {
  const Structure points{cell, {Atom{1}}};
  const Dataset found = dataset_of(points, 4 * rounded_length);
  if (!found) return {2, cell.vectors(), {}};
  return {found->spacegroup_number,
          cell.vectors() * matrix_of(found->transformation_matrix).inverse(),
          operations_of(*found, points)};
}

std::string symmetry_library() {
  return "spglib " + std::to_string(spg_get_major_version()) + "." +
         std::to_string(spg_get_minor_version()) + "." + std::to_string(spg_get_micro_version());
}

}  // namespace orthowave::detail
