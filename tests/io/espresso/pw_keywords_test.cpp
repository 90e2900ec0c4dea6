// Fortran's namelists, and keywords that bear on the result only in some inputs.
#include <sstream>

#include "io/reader_support.hpp"
#include "orthowave/io/espresso/geometry/pw_lattice.hpp"
#include "orthowave/io/espresso/namelist.hpp"
#include "orthowave/io/espresso/pw_settings.hpp"
#include "orthowave/io/text/text.hpp"

using namespace orthowave;
using namespace reader_test;

namespace {

std::string settings_in(const std::string& text) {
  detail::Lines lines(text, "f");
  const detail::Namelists namelists(lines);
  std::string all;
  for (const auto& [key, value] : namelists.untaken()) all += key + '=' + value.text + ' ';
  return all + std::string(namelists.warnings().size(), '!');
}

Deck pw_deck(const std::string& control, const std::string& system, const std::string& rest = "",
             const std::string& kpoints = "gamma") {
  const Folder folder;
  return read_deck(folder.write(
      "a.in", "&control pseudo_dir='" ESPRESSO_PSEUDO "' " + control +
                  " /\n&system ibrav=1, celldm(1)=6, nat=1, ntyp=1, ecutwfc=10 " + system + " /\n" +
                  rest +
                  "\nATOMIC_SPECIES\nSi 29 Si.pz-vbc.UPF\nATOMIC_POSITIONS\nSi 0 0 0\nK_POINTS " +
                  kpoints));
}

}  // namespace

// As section 13.11 of the Fortran 2018 standard has it.
TEST_CASE("a namelist has ranges, null values and repeats") {
  CHECK(settings_in("&a x(2:3) = 5, 6 /") == "x(2)=5 x(3)=6 ");
  CHECK(settings_in("&a x(1:5:2) = 5 6, y(:2)=7 /") == "x(1)=5 x(3)=6 y(1)=7 ");
  CHECK(settings_in("&a x = 4,,6, y = ,2*, 9 z=,\n/") == "x(1)=4 x(3)=6 y(4)=9 ");
  CHECK(settings_in("&a x = 2*0.5\n , 1, t='it''s'/ the end") ==
        "t=it's x(1)=0.5 x(2)=0.5 x(3)=1 ");
  CHECK(settings_in("&a x=1 / y=2\nz=3\n&a x=4 /") == "x=1 !!!");
  CHECK_THAT(refusal([] { settings_in("&a x(2:3) = 1 2 3 /"); }), Catch::Contains("more values"));
}

TEST_CASE("k-point letters are pw.x's") {
  std::istringstream table(detail::read_text(TEST_DATA "/espresso/letters.txt"));
  int count = 0;
  for (std::string line; std::getline(table, line);) {
    std::istringstream row(line);
    int ibrav = 0;
    detail::LatticeShape shape;
    if (!(row >> ibrav >> shape.b >> shape.c >> shape.cosines[0] >> shape.cosines[1])) continue;
    const auto letters =
        detail::pw_letters(ibrav, Cell(7 * detail::bravais_lattice(ibrav, shape).value()));
    // Where a is the longest side of a centred orthorhombic cell, pw.x shrinks all points off the
    // faces.
    const bool is_shrunk = (ibrav == 10 || ibrav == 11) && std::max(shape.b, shape.c) < 1;
    Vector3 k;
    for (std::string name; row >> name >> k[0] >> k[1] >> k[2]; ++count) {
      CAPTURE(line, name);
      CHECK((letters.at(name) * (is_shrunk ? std::max(shape.b, shape.c) : 1) - k).norm() < 2e-4);
    }
  }
  CHECK(count > 250);
}

TEST_CASE("keywords of pw.x are used, noted or refused") {
  const std::string relaxing = "calculation='vc-relax'",
                    smeared = "occupations='smearing', degauss=0.1, nspin=2, ";
  CHECK_THAT(refusal([&] { pw_deck(relaxing, "", "&cell pressure=1 /"); }),
             Catch::Contains("pressure"));
  CHECK(pw_deck(relaxing, "", "&cell cell_dynamics='none' /").relax.cell == CellFreedom::none);
  CHECK(pw_deck(relaxing, "ibrav=6, celldm(3)=1", "&cell cell_dofree='ibrav+volume' /")
            .relax.lattice_rotations.size() == 16);
  CHECK_THAT(notes_of(pw_deck("", "", "&cell press=1 /")), Catch::Contains("&cell is not used"));
  CHECK_THAT(notes_of(pw_deck("", "", "&electrons tq_smoothing=.true. /")),
             Catch::Contains("warning: tq_smoothing"));
  CHECK(
      pw_deck("", "input_dft='hf', screening_parameter=0.2").calculation.model.exchange.screening ==
      0.2);
  CHECK_FALSE(
      pw_deck("", smeared + "starting_magnetization(1)=0").calculation.electrons.spin_polarized);
  CHECK(pw_deck("", smeared + "tot_magnetization=-0.5").calculation.electrons.magnetization ==
        -0.5);
  CHECK(pw_deck("", "").calculation.structure.atoms[0].mass == 29);
  CHECK(pw_deck("", "", "", "crystal\n2\n0 0 0 1\n0.1 0 0 0")
            .calculation.basis.unweighted_kpoints.size() == 1);
  CHECK(
      pw_deck("", "nosym=.true.", "", "crystal_b\n2\ngG 4\nX 1").calculation.basis.kpoints.size() ==
      5);
  CHECK(pw_deck("calculation='nscf'", "occupations='tetrahedra'").bands->tetrahedra);
  const auto zone =
      pw_deck("calculation='nscf'", "", "", "crystal\n2\n0 0 0 1\n0.5 0 0 6").bands->zone;
  CHECK(
      (zone.size() == 4 && zone[0].weight == Approx(1.0 / 7) && zone[3].weight == Approx(2.0 / 7)));
}

TEST_CASE("a hybrid that only the files name takes the input's settings") {
  const Folder folder;
  folder.write("Si.upf", replaced(detail::read_text(ESPRESSO_PSEUDO "/Si.pz-vbc.UPF"),
                                  "\" SLA  PZ   NOGX NOGC", "\"PBE0"));
  const Deck deck =
      read_deck(folder.write("a.in",
                             "&control pseudo_dir='.' /\n&system ibrav=1, A=4, nat=1, ntyp=1, "
                             "ecutwfc=10, exx_fraction=0.4 /\n"
                             "ATOMIC_SPECIES\nSi 28 Si.upf\nATOMIC_POSITIONS\nSi 0 0 0\n"));
  CHECK((deck.calculation.model.xc == "pbe0" && deck.calculation.model.exchange.fraction == 0.4));
}
