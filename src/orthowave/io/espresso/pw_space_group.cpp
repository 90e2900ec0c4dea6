#include "orthowave/io/espresso/pw_space_group.hpp"

#include <fmt/format.h>
extern "C" {
#include <spglib.h>
}

#include <Eigen/LU>

#include "orthowave/io/espresso/pw_lattice.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave::detail {
namespace {

using IntegerRows = Eigen::Matrix<int, 3, 3, Eigen::RowMajor>;
using RealRows = Eigen::Matrix<double, 3, 3, Eigen::RowMajor>;

SymmetryOperations operations_of_setting(int hall) {
  int rotations[192][3][3];
  double translations[192][3];
  SymmetryOperations operations(spg_get_symmetry_from_database(rotations, translations, hall));
  for (std::size_t i = 0; i < operations.size(); ++i)
    operations[i] = {IntegerRows::Map(&rotations[i][0][0]).cast<double>(),
                     Vector3(translations[i])};
  return operations;
}

/// The images of x that differ by no lattice vector, in the coordinates that `axes` gives them.
std::vector<Vector3> orbit_of(const Vector3& x, const SymmetryOperations& group,
                              const Matrix3& axes = Matrix3::Identity()) {
  std::vector<Vector3> orbit;
  for (const SymmetryOperation& operation : group) {
    const Eigen::Array3d image = axes * (operation.rotation * x + operation.translation);
    const auto is_image = [&](const Vector3& known) {
      return (image - known.array() - (image - known.array()).round()).abs().maxCoeff() < 1e-3;
    };
    if (std::ranges::none_of(orbit, is_image)) orbit.emplace_back(image - (image + 1e-9).floor());
  }
  return orbit;
}

/// A point of each Wyckoff position that has no free coordinate, by its name. They all lie on a
/// grid of 24ths, and spglib names them in a crystal that has an atom on each.
std::map<std::string, Vector3> fixed_positions(int hall, const Matrix3& vectors) {
  const SymmetryOperations group = operations_of_setting(hall);
  std::vector<Vector3> points;
  std::vector<int> kinds;
  const auto add = [&](const Vector3& x) {
    const auto first = static_cast<int>(points.size());
    for (const Vector3& image : orbit_of(x, group)) points.push_back(image), kinds.push_back(first);
  };
  for (int n = 0; n < 24 * 24 * 24; ++n) {
    const Vector3 x = Eigen::Vector3i(n / 576, n / 24 % 24, n % 24).cast<double>() / 24;
    Matrix3 sum = Matrix3::Zero();  // of the rotations that keep x, which is zero if no line does
    for (const SymmetryOperation& operation : group) {
      const Eigen::Array3d move = operation.rotation * x + operation.translation - x;
      if ((move - move.round()).isZero(1e-6)) sum += operation.rotation;
    }
    if (sum.isZero() && std::ranges::none_of(
                            points, [&](const Vector3& known) { return (known - x).isZero(1e-6); }))
      add(x);
  }
  const std::size_t special = points.size();
  for (const Vector3& general : {Vector3(0.0731, 0.1913, 0.3119), Vector3(0.4027, 0.1381, 0.0293),
                                 Vector3(0.2711, 0.4523, 0.1607)})
    add(general);
  double lattice[3][3];
  RealRows::Map(&lattice[0][0]) = vectors;
  const std::unique_ptr<SpglibDataset, void (*)(SpglibDataset*)> found(
      spg_get_dataset_with_hall_number(lattice, reinterpret_cast<double(*)[3]>(points.data()),
                                       kinds.data(), static_cast<int>(points.size()), hall, 1e-5),
      spg_free_dataset);
  std::map<std::string, Vector3> named;
  for (std::size_t i = 0; i < special && found; ++i) {
    const std::string name =
        fmt::format("{}{:c}", std::ranges::count(kinds, kinds[i]), 'a' + found->wyckoffs[i]);
    const Vector3 standard = RealRows::Map(&found->transformation_matrix[0][0]) * points[i] +
                             Vector3(found->origin_shift);
    named.try_emplace(name, (24 * standard).array().round() / 24);
  }
  return named;
}

int ibrav_of_group(int number, char centring, bool is_unique_b) {
  if (number <= 2) return 14;
  if (number <= 15) return (is_unique_b ? -1 : 1) * (centring == 'P' ? 12 : 13);
  if (number <= 74)
    return std::array{8, 9, 91, 10, 11}.at(std::string_view("PCAFI").find(centring));
  if (number <= 142) return centring == 'P' ? 6 : 7;
  if (number <= 194) return centring == 'P' ? 4 : 5;
  return 1 + static_cast<int>(std::string_view("PFI").find(centring));
}

}  // namespace

std::optional<PwSpaceGroup> read_pw_space_group(Namelists& namelists, const PwCards& cards,
                                                const std::string& file) {
  const auto given = namelists.take("space_group"), unique_b = namelists.take("uniqueb");
  const auto origin = namelists.take("origin_choice"),
             rhombohedral = namelists.take("rhombohedral");
  const int number = given ? given->integer(0, 230) : 0;
  if ((number > 0) != (cards.position_unit == "crystal_sg"))
    throw InputError(file + ": space_group and ATOMIC_POSITIONS crystal_sg need each other");
  if (number == 0) return std::nullopt;
  const bool is_unique_b = unique_b && unique_b->logical();
  const std::string choices = fmt::format("{} {} {}", origin ? origin->integer(1, 2) : 1,
                                          !rhombohedral || rhombohedral->logical() ? "R" : "H",
                                          is_unique_b ? "b b1" : "c -c1");
  for (int hall = 1; hall <= 530; ++hall) {
    const SpglibSpacegroupType type = spg_get_spacegroup_type(hall);
    const std::string_view choice = type.choice;
    if (type.number != number || !(choice.empty() || lists_word(choices, choice))) continue;
    const int ibrav = ibrav_of_group(number, type.international_short[0], is_unique_b);
    if (const auto stated = namelists.take("ibrav"); stated && stated->integer(-99, 99) != ibrav)
      stated->fail(fmt::format("this space group has ibrav = {}", ibrav));
    return PwSpaceGroup{*given, hall, ibrav, choice == "H"};
  }
  given->fail("this setting is not available: give uniqueb = .true., or all atoms");
}

PwCell PwSpaceGroup::fill_cell(std::array<double, 6> celldm, PwCards& cards) const {
  if (celldm[0] <= 0 || cards.cell)
    number.fail("the cell must be given by celldm or by A, B and C");
  if (has_hexagonal_axes) {
    const double squared = celldm[2] * celldm[2];
    celldm = {celldm[0] * std::sqrt(3 + squared) / 3, 0, 0, (squared - 1.5) / (squared + 3)};
  }
  const auto vectors_of = [&](int kind) -> Matrix3 {
    return celldm[0] *
           bravais_lattice(kind, {celldm[1], celldm[2], {celldm[3], celldm[4], celldm[5]}}).value();
  };
  const Cell cell = checked_cell(vectors_of(ibrav), number.place.place());
  const std::map<int, int> uncentred = {{2, 1},  {3, 1},  {7, 6},   {9, 8},    {91, 8},
                                        {10, 8}, {11, 8}, {13, 12}, {-13, -12}};
  const Matrix3 conventional =
      has_hexagonal_axes ? Matrix3(cell.vectors() * Matrix3{{1, 0, 1}, {-1, 1, 1}, {0, -1, 1}})
                         : vectors_of(uncentred.contains(ibrav) ? uncentred.at(ibrav) : ibrav);
  const SymmetryOperations group = operations_of_setting(hall);
  std::map<std::string, Vector3> named;
  for (PwAtom atom : std::exchange(cards.atoms, {})) {
    if (!atom.wyckoff.empty()) {
      if (named.empty()) named = fixed_positions(hall, conventional);
      if (!named.contains(atom.wyckoff))
        number.fail(fmt::format(
            "it has no position {} without free coordinates: give all three in its place",
            quote(atom.wyckoff)));
      atom.coordinates.value = named.at(atom.wyckoff);
    }
    for (const Vector3& image :
         orbit_of(atom.coordinates.value, group, cell.vectors().inverse() * conventional)) {
      if (cards.atoms.size() == limits::atoms) number.fail("the cell would have too many atoms");
      atom.coordinates.value = image;
      cards.atoms.push_back(atom);
    }
  }
  cards.position_unit = "crystal";
  return {cell, celldm[0], ibrav};
}

}  // namespace orthowave::detail
