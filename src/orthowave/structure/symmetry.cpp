#include "orthowave/structure/symmetry.hpp"

extern "C" {
#include <spglib.h>
}

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>
#include <optional>

#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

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
  return a.species() == b.species() &&
         (a.moment == b.moment || (has_direction(a) && has_direction(b))) &&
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

/// Finds the atom at a place. It looks first in the box of a coarse grid that holds the place.
class AtomFinder {
 public:
  explicit AtomFinder(const Structure& structure)
      : vectors_(structure.cell.vectors()),
        places_(fractional_positions(structure)),
        side_(1 + static_cast<std::size_t>(2 * std::cbrt(places_.size()))),
        boxes_(side_ * side_ * side_),
        all_(places_.size()) {
    std::iota(all_.begin(), all_.end(), 0);
    for (const int atom : all_) boxes_[box_of(places_[atom])].push_back(atom);
  }

  const std::vector<Vector3>& places() const { return places_; }

  int nearest(const Vector3& place) const {
    constexpr double same_site = 0.05;  // bohr: half of the least distance that check_atoms allows
    const auto distance = [&](int atom) {
      return (vectors_ * off_lattice(places_[atom] - place)).squaredNorm();
    };
    for (const int atom : boxes_[box_of(place)]) {
      if (distance(atom) < same_site * same_site) return atom;
    }
    return std::ranges::min(all_, {}, distance);
  }

 private:
  std::size_t box_of(const Vector3& place) const {
    constexpr double offset = 0.0137;  // so that no simple fraction sits on a face
    std::size_t box = 0;
    for (const double x : place) {
      const double inside = x + offset - std::floor(x + offset);
      box = box * side_ + static_cast<std::size_t>(inside * static_cast<double>(side_)) % side_;
    }
    return box;
  }

  Matrix3 vectors_;
  std::vector<Vector3> places_;
  std::size_t side_;
  std::vector<std::vector<int>> boxes_;
  std::vector<int> all_;
};

/// Each translation is fitted to take the atoms' centroid to itself, which makes the group exact.
SymmetryOperations operations_of(const SpglibDataset& found, const Structure& structure) {
  const AtomFinder finder(structure);
  const std::vector<Vector3>& x = finder.places();
  SymmetryOperations operations;
  for (int n = 0; n < found.n_operations; ++n) {
    SymmetryOperation operation{matrix_of(found.rotations[n]), Vector3(found.translations[n])};
    Vector3 miss = Vector3::Zero();
    for (const Vector3& position : x) {
      const Vector3 image = operation.rotation * position + operation.translation;
      miss += off_lattice(x[operation.images.emplace_back(finder.nearest(image))] - image);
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

/// Whether rounding the numbers of `ideal` could have given those of `given`.
bool explains(const Rounding& rounding, const Structure& given, const Structure& ideal) {
  const Matrix3 change = (ideal.cell.vectors() - given.cell.vectors()).cwiseAbs();
  if ((change - rounding.cell).maxCoeff() > rounding.least) return false;
  for (std::size_t a = 0; a < given.atoms.size(); ++a) {
    const Vector3 x = given.cell.fractional(given.atoms[a].position);
    const Vector3 move = ideal.cell.fractional(ideal.atoms[a].position) - x;
    const Vector3 allowed = rounding.positions.empty() ? Vector3::Zero() : rounding.positions[a];
    // A Cartesian position may have been meant in the ideal cell.
    const Vector3 excess =
        rounding.is_fractional
            ? Vector3((move.cwiseAbs() - allowed)
                          .cwiseProduct(given.cell.vectors().colwise().norm().transpose()))
            : Vector3((given.cell.vectors() * move).cwiseAbs() - allowed - change * x.cwiseAbs());
    if (excess.maxCoeff() > rounding.least) return false;
  }
  return true;
}

/// Rounded coordinates shift the origin a little. If the translations are all but simple fractions,
/// they are meant to be, and a grid can then share the symmetry.
std::optional<SymmetryOperations> with_simple_translations(SymmetryOperations group) {
  for (SymmetryOperation& operation : group) {
    const Vector3 simple = (24 * operation.translation).array().round() / 24;
    if ((operation.translation - simple).cwiseAbs().maxCoeff() > 2e-4) return std::nullopt;
    operation.translation = simple;
  }
  return group;
}

/// Gives the structure of `group` the symmetry of its operations, if `rounding` allows that.
bool make_exact(SpaceGroup& group, const Rounding& rounding) {
  Structure ideal = symmetrized(group.structure, group.operations);
  if (explains({}, group.structure, ideal)) return true;
  if (auto simple = with_simple_translations(group.operations)) {
    Structure centred = symmetrized(group.structure, *simple);
    if (explains(rounding, group.structure, centred)) {
      group.operations = std::move(*simple);
      ideal = std::move(centred);
    }
  }
  if (!explains(rounding, group.structure, ideal)) return false;
  group.structure = std::move(ideal);
  return true;
}

/// In bohr.
double largest_error(const Rounding& rounding, const Cell& cell) {
  const double unit = rounding.is_fractional ? cell.vectors().colwise().norm().maxCoeff() : 1;
  double largest = rounding.cell.maxCoeff();
  for (const Vector3& errors : rounding.positions)
    largest = std::max(largest, unit * errors.maxCoeff());
  return rounding.least + largest;
}

/// The operations that take each moment to that of its image, with time reversal or without.
SymmetryOperations magnetic_group(const SymmetryOperations& group, const Structure& structure) {
  constexpr double tolerance = 2e-3;  // for vectors that are typed with three digits
  const std::vector<Atom>& atoms = structure.atoms;
  SymmetryOperations kept;
  for (SymmetryOperation operation : group) {
    for (const Time time : {Time::kept, Time::reversed}) {
      operation.time = time;
      const Matrix3 turn = operation.of_columns(structure.cell, 4).bottomRightCorner<3, 3>();
      if (std::ranges::equal(atoms, operation.images, [&](const Atom& atom, int image) {
            return (turn * moment_vector(atom) - moment_vector(atoms[image])).norm() <=
                   tolerance * std::abs(atom.moment);
          }))
        kept.push_back(operation);
    }
  }
  return kept;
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

// A moment is an axial vector.
Eigen::MatrixXd SymmetryOperation::of_columns(const Cell& cell, Eigen::Index columns) const {
  Eigen::MatrixXd map = Eigen::MatrixXd::Identity(columns, columns);
  if (exchanges_spins) map.rowwise().reverseInPlace();
  if (columns == 4)
    map.bottomRightCorner<3, 3>() =
        (time == Time::reversed ? -1 : 1) * rotation.determinant() * cartesian(cell);
  return map;
}

SymmetryOperations trivial_group(const Structure& structure) {
  if (has_time_reversal(structure)) return {};
  SymmetryOperation identity{.images = std::vector<int>(structure.atoms.size()),
                             .time = Time::kept};
  std::iota(identity.images.begin(), identity.images.end(), 0);
  return {identity};
}

SpaceGroup find_space_group(const Structure& structure, const Rounding& rounding) {
  for (double precision = 4 * largest_error(rounding, structure.cell);
       precision > 1e-8 && !structure.atoms.empty(); precision /= 3) {
    const Dataset found = dataset_of(structure, precision);
    if (!found) continue;
    SpaceGroup group{std::string(found->international_symbol) + " (" +
                         std::to_string(found->spacegroup_number) + ")",
                     operations_of(*found, structure), structure, found->spacegroup_number};
    if (!make_exact(group, rounding)) continue;
    std::erase_if(group.operations, [&](const auto& operation) {
      return !keeps_fixed_directions(operation, group.structure);
    });
    if (!has_time_reversal(structure))
      group.operations = magnetic_group(group.operations, group.structure);
    return group;
  }
  return {"P1 (1)", trivial_group(structure), structure};
}

Structure with_parallel_moments(Structure structure) {
  for (Atom& atom : structure.atoms) {
    atom.moment = has_direction(atom) ? 1 : std::abs(atom.moment);
    atom.direction.setZero();
  }
  return structure;
}

SymmetryOperations spin_exchanges(const Structure& structure) {
  const std::vector<Atom>& atoms = structure.atoms;
  if (!has_time_reversal(structure) ||
      std::ranges::none_of(atoms, [](const Atom& atom) { return atom.moment < 0; }))
    return {};
  SymmetryOperations found = find_space_group(with_parallel_moments(structure)).operations;
  std::erase_if(found, [&](const SymmetryOperation& operation) {
    return !std::ranges::equal(atoms, operation.images, [&](const Atom& atom, int image) {
      return atom.moment == -atoms[image].moment;
    });
  });
  for (SymmetryOperation& operation : found) operation.exchanges_spins = true;
  return found;
}

bool exchanges_spins(const SymmetryOperations& group) {
  return std::ranges::any_of(group, &SymmetryOperation::exchanges_spins);
}

SymmetryOperations keeping_spins(SymmetryOperations group) {
  std::erase_if(group, [](const auto& operation) { return operation.exchanges_spins; });
  return group;
}

SymmetryOperations near_symmetry(const Structure& structure) {
  return find_space_group(structure, Rounding::to_four_digits(structure.cell)).operations;
}

SymmetryOperations point_group(SymmetryOperations operations) {
  SymmetryOperations distinct;
  for (SymmetryOperation& operation : operations) {
    if (std::ranges::none_of(distinct, [&](const auto& known) {
          return known.rotation == operation.rotation && known.time == operation.time;
        }))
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
  const Dataset found = dataset_of(points, 3e-3);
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
