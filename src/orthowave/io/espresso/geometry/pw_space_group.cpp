#include "orthowave/io/espresso/geometry/pw_space_group.hpp"

#include <fmt/format.h>

#include <Eigen/LU>

#include "orthowave/io/espresso/geometry/pw_lattice.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/wyckoff.hpp"

namespace orthowave::detail {
namespace {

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
  // With the unique axis c, pw.x centres the face B and glides along b.
  const char* unique_c = lists_word("5 8 12", std::to_string(number))    ? "c2"
                         : lists_word("7 13 14", std::to_string(number)) ? "c3"
                                                                         : "c -c1";
  const std::string choices = fmt::format("{} {} {}", origin ? origin->integer(1, 2) : 1,
                                          !rhombohedral || rhombohedral->logical() ? "R" : "H",
                                          is_unique_b ? "b b1" : unique_c);
  for (const auto& [hall, choice, centring] : settings_of_group(number)) {
    if (!choice.empty() && !lists_word(choices, choice)) continue;
    const int ibrav = ibrav_of_group(number, centring, is_unique_b);
    if (const auto stated = namelists.take("ibrav"); stated && stated->integer(-99, 99) != ibrav)
      stated->fail(fmt::format("this space group has ibrav = {}", ibrav));
    return PwSpaceGroup{*given, hall, ibrav, choice == "H"};
  }
  given->fail("this setting is not available: give all atoms");
}

PwCell PwSpaceGroup::fill_cell(const std::array<double, 6>& celldm, PwCards& cards) const {
  if (celldm[0] <= 0 || cards.cell)
    number.fail("the cell must be given by celldm or by A, B and C");
  if (ibrav == 5 && celldm[2] != 0)
    number.fail(
        "as in pw.x, the cell is the rhombohedral one even with hexagonal coordinates: give A and "
        "cosAB, and no C");
  const auto vectors_of = [&](int kind) -> Matrix3 {
    return celldm[0] *
           bravais_lattice(kind, {celldm[1], celldm[2], {celldm[3], celldm[4], celldm[5]}}).value();
  };
  const Cell cell = checked_cell(vectors_of(ibrav), number.place.place());
  const std::map<int, int> uncentred = {{2, 1},  {3, 1},  {7, 6},   {9, 8},    {91, 8},
                                        {10, 8}, {11, 8}, {13, 12}, {-13, -12}};
  Matrix3 conventional = has_hexagonal_axes
                             ? Matrix3(cell.vectors() * Matrix3{{1, 0, 1}, {-1, 1, 1}, {0, -1, 1}})
                             : vectors_of(uncentred.contains(ibrav) ? uncentred.at(ibrav) : ibrav);
  if (ibrav == 91) conventional.col(2) *= -1;  // as pw.x turns such a crystal
  const SymmetryOperations group = operations_of_setting(hall);
  std::map<std::string, Vector3> named;
  for (PwAtom atom : std::exchange(cards.atoms, {})) {
    if (!atom.wyckoff.empty()) {
      if (ibrav == 12 || ibrav == 13)
        number.fail(
            "with the unique axis c, programs differ on Wyckoff's letters: give three coordinates "
            "in place of " +
            quote(atom.wyckoff));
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
