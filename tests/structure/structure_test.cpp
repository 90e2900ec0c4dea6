#include "orthowave/structure/structure.hpp"

#include "catch.hpp"

#include "orthowave/structure/error.hpp"
#include "orthowave/structure/units.hpp"

using namespace orthowave;

namespace {

Cell fcc_cell() { return Cell((Matrix3() << 0, 5, 5, 5, 0, 5, 5, 5, 0).finished()); }

}  // namespace

TEST_CASE("a cell of either handedness has its volume and its dual vectors") {
  const Cell cell(GENERATE(1, -1) * fcc_cell().vectors());
  CHECK(cell.volume() == Approx(250));
  CHECK((cell.vectors().transpose() * cell.reciprocal()).isApprox(2 * pi * Matrix3::Identity()));
}

TEST_CASE("a flat or infinite cell is refused") {
  CHECK_THROWS_AS(Cell((Matrix3() << 1, 0, 1, 0, 1, 1, 0, 0, 0).finished()), InputError);
  CHECK_THROWS_AS(Cell(Vector3(1, 1, INFINITY).asDiagonal()), InputError);
}

TEST_CASE("an fcc lattice has shells of 12 and 6 neighbours") {
  CHECK(fcc_cell().translations(7.1).size() == 1 + 12);
  CHECK(fcc_cell().translations(10.1).size() == 1 + 12 + 6);
}

TEST_CASE("atoms that meet through the cell are named") {
  const Structure structure{fcc_cell(), {{1, {0, 0, 0}}, {6, {1, 1, 1}}, {8, {5, 5, 10}}}};
  CHECK_THROWS_WITH(check_atoms(structure), Catch::Contains("atoms 1 (H) and 3 (O) coincide"));
}

TEST_CASE("a box leaves the same vacuum on every side") {
  const Structure box = boxed({{1, {-1, 0, 7}}, {1, {2, 0, 8}}}, 4);
  CHECK(box.cell.vectors().diagonal() == Vector3(11, 8, 9));
  CHECK(box.atoms[0].position == Vector3(4, 4, 4));
}

TEST_CASE("fragments far apart in a box stay as far apart") {
  const Structure pair = boxed({{2, {0, 0, 0}}, {2, {30, 0, 0}}}, 7);
  const auto positions = positions_in_cell(pair, vacuum_corner(pair));
  CHECK((positions[0] - positions[1]).norm() == Approx(30));
}

TEST_CASE("a molecule split by the cell's faces is put together") {
  const Structure split{Cell(10 * Matrix3::Identity()), {{1, {0.5, 3, 3}}, {1, {9.5, 3, 3}}}};
  const auto positions = positions_in_cell(split, vacuum_corner(split));
  CHECK((positions[0] - positions[1]).norm() == Approx(1));
}
