#include "io/reader_support.hpp"
#include "orthowave/io/decks/deck_draft.hpp"
#include "orthowave/io/espresso/geometry/pw_lattice.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/units.hpp"

using namespace orthowave;
using namespace reader_test;

namespace {

Deck pw_deck_of(const std::string& text) {
  return detail::complete_deck(detail::parse_pw_input(text, data / "pw.in"));
}

}  // namespace

TEST_CASE("a pw.x input becomes a calculation in hartree and bohr") {
  const Deck deck = read_deck(data / "pw.in");
  const auto& [structure, pseudopotentials, model, basis, electrons] = deck.calculation;
  CHECK(structure.cell.volume() == Approx(250));
  CHECK(structure.atoms.at(1).position.isApprox(Vector3::Constant(2.5)));
  CHECK((structure.atoms[0].fixed == std::array{true, true, false}));
  CHECK((structure.atoms[0].element == 14 && structure.atoms[0].moment == 2));
  CHECK((model.xc == "pbe" && basis.ecut == 9));
  CHECK((electrons.smearing == Smearing::cold && electrons.width == 0.01 && electrons.bands == 7));
  CHECK((electrons.charge == 1 && electrons.spin_polarized && !electrons.multiplicity));
  CHECK((deck.solver.forces && deck.solver.stress && deck.relax.force_tolerance == 1e-4));
  CHECK(deck.task.motion == Task::Motion::relax);
  CHECK_THAT(notes_of(deck), Catch::Contains("mixing_beta"));
}

TEST_CASE("the two special points of an fcc lattice unfold to 32 of equal weight") {
  const std::string text = detail::read_text(data / "pw.in");
  const std::vector<KPoint> points = pw_deck_of(text).calculation.basis.kpoints;
  CHECK(points.size() == 16);  // k and −k are one
  for (const KPoint& point : points) CHECK(point.weight == Approx(1.0 / 16));
  CHECK(
      pw_deck_of(replaced(text, "noncolin=.false.", "nosym=T")).calculation.basis.kpoints.size() ==
      2);
}

TEST_CASE("a cell may be given in each of pw.x's ways") {
  const std::string text = detail::read_text(data / "pw.in");
  const auto volume = [&](const std::string& keys, const std::string& card) {
    return pw_deck_of(replaced(text, "ibrav=2, celldm( 1 )=10", keys) + card)
        .calculation.structure.cell.volume();
  };
  const std::string vectors = "\n10 0 0\n0 15 0\n0 0 20\n";
  CHECK(volume("ibrav=8, celldm=10 1.5 2", "") == Approx(3000));
  CHECK(volume("ibrav=8, A=10, B=15, C=20", "") == Approx(3000 * std::pow(units::angstrom, 3)));
  CHECK(volume("ibrav=0", "CELL_PARAMETERS (bohr)" + vectors) == Approx(3000));
  CHECK(volume("ibrav=0", "CELL_PARAMETERS angstrom" + vectors) ==
        Approx(3000 * std::pow(units::angstrom, 3)));
  CHECK(volume("ibrav=0, celldm(1)=10", "CELL_PARAMETERS" + vectors) == Approx(3000 * 1000));
}

TEST_CASE("all Bravais lattices and their grids are pw.x's") {
  // Printed by pw.x 6.7 for celldm = 8, 1.2, 1.5, 0.1, 0.2, 0.3, ecutwfc = 9, nosym and an atom at
  // crystal coordinates 0.1, 0.3, 0.7.
  struct Printed {
    int ibrav;
    Vector3 position;
    GridShape grid;
  };
  const std::vector<Printed> lattices = {
      {1, {0.1, 0.3, 0.7}, {15, 15, 15}},
      {2, {-0.4, 0.5, 0.2}, {12, 12, 12}},
      {3, {-0.45, -0.15, 0.55}, {15, 15, 15}},
      {-3, {0.45, 0.25, -0.15}, {15, 15, 15}},
      {4, {-0.05, 0.2598076, 1.05}, {15, 15, 24}},
      {5, {-0.4024922, -0.0774597, 0.6957011}, {15, 15, 15}},
      {-5, {0.6546454, 0.4649088, 0.0854354}, {15, 15, 15}},
      {6, {0.1, 0.3, 1.05}, {15, 15, 24}},
      {7, {-0.15, -0.25, 0.825}, {15, 15, 15}},
      {8, {0.1, 0.36, 1.05}, {15, 20, 24}},
      {9, {-0.1, 0.24, 1.05}, {12, 12, 24}},
      {-9, {0.2, 0.12, 1.05}, {12, 12, 24}},
      {91, {0.1, 0.6, 0.3}, {15, 15, 15}},
      {10, {0.2, 0.6, 0.6}, {15, 12, 15}},
      {11, {-0.45, -0.18, 0.825}, {18, 18, 18}},
      {12, {0.136, 0.3581955, 1.05}, {15, 20, 24}},
      {-12, {0.31, 0.36, 1.0287857}, {15, 20, 24}},
      {13, {0.436, 0.3581955, 0.45}, {15, 20, 15}},
      {-13, {0.11, 0.24, 1.0287857}, {12, 12, 24}},
      {14, {0.418, 0.3874461, 1.0278431}, {15, 20, 24}},
  };
  for (const Printed& printed : lattices) {
    CAPTURE(printed.ibrav);
    const Matrix3 lattice =
        detail::bravais_lattice(printed.ibrav, {1.2, 1.5, {0.1, 0.2, 0.3}}).value();
    CHECK((lattice * Vector3(0.1, 0.3, 0.7) - printed.position).norm() < 1e-7);
    CHECK(detail::pw_density_grid(Cell(8 * lattice), 18) == printed.grid);
  }
}

TEST_CASE("what a pw.x input asks for and we lack is refused by name") {
  check_refusals(
      detail::read_text(data / "pw.in"), pw_deck_of,
      {{"noncolin=.false.", "constrained_magnetization='atomic'",
        "pw.in:8: constrained_magnetization = \"atomic\": this keyword"},
       {"noncolin=.false.", "noncolin=.true.", "takes no nspin"},
       {"noncolin=.false.", "lspinorb=.true.", "needs noncolin"},
       {"noncolin=.false.", "Hubbard_J0(1)=1", "hubbard_j0(1)"},
       {"noncolin=.false.", "some_new_keyword=0", "some_new_keyword"},
       {"noncolin=.false.", "input_dft='gaupbe'", "input_dft"},
       {"noncolin=.false.", "input_dft='pbe0', exxdiv_treatment='vcut_ws'", "exxdiv_treatment"},
       {"noncolin=.false.", "exx_fraction=0.2", "needs a hybrid"},
       {"noncolin=.false.", "vdw_corr='ts'", "only grimme-d2 and grimme-d3"},
       {"noncolin=.false.", "assume_isolated='esm' esm_bc='bc2'", "esm_bc"},

       {"'relax'", "'vc-md'", "only scf, relax"},
       {"'m-v'", "'lorentz'", "smearing = \"lorentz\""},
       {"K_POINTS", "K_POINTS tpiba_c", "tpiba_c"},
       {"K_POINTS", "SOLVENTS\nK_POINTS", "the card \"SOLVENTS\""},
       {"nat=2", "nat=1", "check nat"},
       {"nat=2", "nat=3", "atom 3 of nat = 3"},
       {"ibrav=2", "ibrav=15", "no such lattice"},
       {"ecutwfc=18,", "", "needs ecutwfc"},
       {"=10,", "=20/2,", "fractions as decimals"},
       {"1/4", "1/0", "found \"1/0\""},
       {"\n/\n", "\n", "&control is not closed"},
       {"model.gth", "missing.upf", "set pseudo_dir"}});
}
