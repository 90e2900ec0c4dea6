#include "orthowave/io/geometry.hpp"

#include "io/reader_support.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/units.hpp"

using namespace orthowave;
using namespace reader_test;

namespace {

bool is_at(const Atom& atom, int element, const Vector3& angstroms) {
  return atom.element == element && (atom.position / units::angstrom - angstroms).norm() < 1e-12;
}

Geometry geometry_of(const std::string& text) { return parse_geometry(text, "f"); }

}  // namespace

TEST_CASE("XYZ files are read as programs write them") {
  const std::string text =
      GENERATE("2\n\nCl 0 0 0\nH 0 0 1.25\n", "\n 2 atoms\ntitle\n\tCL\t0\t0\t0\n\nh 0 0 1.25D0",
               "2\n3\n17 0 0 0\n1 0 0 1.25\n",
               "2\nE=-1 charge=none\nCl1 0 0 0 -0.2 x\nD_2 0, 0, 1.25, 0.2\n",
               "2\n\nCl 0 0 0\nH 0 0 1.25\n\nend of file\n1 2 1.0\n", "Cl 0 0 0\nH 0 0 1.25\n",
               "2\nLattice=\"0 0 0 0 0 0 0 0 0\" Properties=pos:R:3:Z:I:1\n0 0 0 17\n0 0 1.25 1\n");
  CAPTURE(text);
  const Geometry geometry = geometry_of(text);
  REQUIRE(geometry.atoms.size() == 2);
  CHECK(is_at(geometry.atoms[0], 17, {0, 0, 0}));
  CHECK(is_at(geometry.atoms[1], 1, {0, 0, 1.25}));
  CHECK_FALSE(geometry.cell);
}

TEST_CASE("extended XYZ gives the cell, the moments and the constraints of the chosen frame") {
  const Geometry last = read_geometry(data / "chain.xyz");
  CHECK(last.cell->vectors().col(1).isApprox(units::angstrom * Vector3(1, 7, 0)));
  CHECK(is_at(last.atoms.at(2), 1, {0, 2, 0.5}));
  CHECK(last.atoms[0].moment == 1.5);
  CHECK((last.atoms[0].fixed == std::array{false, false, true}));
  CHECK(last.periodic == false);
  CHECK(last.charge == -1);
  CHECK_THAT(last.notes.at(0), Catch::Contains("2 frames"));
  CHECK(read_geometry(data / "chain.xyz", 1).atoms.size() == 2);
  CHECK(read_geometry(data / "chain.xyz", -2).atoms.size() == 2);
  CHECK_THAT(refusal([] { read_geometry(data / "chain.xyz", 3); }), Catch::Contains("no frame 3"));
}

TEST_CASE("an XYZ cell may be spelled in several ways") {
  const std::string text = GENERATE("1\nlattice = '2 0 0 0 3 0 0 0 4'\nH 0 0 0",
                                    "1\nLattice=[[2, 0, 0], [0, 3, 0], [0, 0, 4]] a=b\nH 0 0 0",
                                    "1\n\nH 0 0 0\nVEC1 2 0 0\nVEC2 0 3 0\nVEC3 0 0 4");
  CHECK(geometry_of(text).cell.value().volume() == Approx(24 * std::pow(units::angstrom, 3)));
}

TEST_CASE("a damaged XYZ file is refused with its line") {
  check_refusals("2\ntitle\nO 0 0 0\nH 0 0 1\n", geometry_of,
                 {{"2", "3", "f:4: the file ends after 2 of 3 atoms"},
                  {"2", "1", "f:4: more atoms follow"},
                  {"2", "999999999", "from 1 to 20000"},
                  {"title\n", "", "put a comment line"},
                  {"H", "Qq", "f:4: unknown element \"Qq\""},
                  {"0 0 1", "0 0", "f:4: expected an atom in 4 columns"},
                  {"0 0 1", "0 0 1,5", "write decimals with a point"},
                  {"0 0 1", "0 0 nan", "found \"nan\""},
                  {"title", "Lattice=\"1 0 0 0 1 0\"", "f:2: Lattice needs nine"},
                  {"title", "Lattice=\"1 0 0 0 1 0 1 1 0\"", "f:2: the cell is singular"},
                  {"title", "Properties=species:S:1", "pos:R:3"}});
}

TEST_CASE("a POSCAR gives the same atoms however it is scaled") {
  const std::string plain = detail::read_text(data / "POSCAR");
  const std::string cartesian = replaced(
      replaced(replaced(plain, "Direct", "cart"), "0.5 0.5 0", "1 1.5 0"), "0 0 0.25", "0.25 0 1");
  for (const std::string& text :
       {plain, cartesian, replaced(plain, "2.0", "-192"), replaced(cartesian, "2.0", "-192"),
        replaced(plain, "2.0", "2 2 2"), replaced(plain, "Si O_s\n", ""),
        replaced(plain, "Si O\n", "\n"), replaced(plain, "Si O\n", "3\n"),
        plain + "\n0 0 0\n0 0 0\n0 0 0\n"}) {
    CAPTURE(text);
    const Geometry geometry = geometry_of(text);
    REQUIRE(geometry.atoms.size() == 3);
    CHECK(is_at(geometry.atoms[1], 8, {2, 3, 0}));
    CHECK(is_at(geometry.atoms[2], 8, {0.5, 0, 2}));
    CHECK((geometry.atoms[0].fixed == std::array{true, true, true}));
    CHECK((geometry.atoms[1].fixed == std::array{false, true, false}));
  }
}

TEST_CASE("a damaged POSCAR is refused with its line") {
  check_refusals(detail::read_text(data / "POSCAR"), geometry_of,
                 {{"\n1 2\n", "\n1 3\n", "atom 4 of 4"},
                  {"\n1 2\n", "\n1 2 3\n", "f:7: there are 2 species but 3 counts"},
                  {"Si O_s\n1 2", "1 1 1", "names no elements"},
                  {"T F T", "F F T", "f:11: these flags"},
                  {"Direct\n", "", "Direct or Cartesian"},
                  {"2.0", "0", "singular"}});
}
