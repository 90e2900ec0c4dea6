#include "orthowave/structure/symmetry.hpp"

#include <random>
#include "catch.hpp"

#include "orthowave/basis/named_points.hpp"
#include "orthowave/ground_state/plan.hpp"
#include "orthowave/structure/point_group.hpp"
#include "orthowave/structure/units.hpp"
#include "support.hpp"

using namespace orthowave;

namespace {

Calculation diamond(const std::string& second_atom) {
  return test::deck(
      "[system]\ncell = [[0, 2.7, 2.7], [2.7, 0, 2.7], [2.7, 2.7, 0]]\natoms = '''Si 0 0 0\nSi " +
      second_atom + "'''\n[basis]\necut = 4\nkpoints = [2, 2, 2]");
}

}  // namespace

TEST_CASE("rounded digits are made exact, and deliberate ones are not") {
  CHECK(plan(diamond("1.3501 1.35 1.35")).space_group == "Fd-3m (227)");
  for (const double x : {1.3502, 1.35002, 1.350012}) {
    const Calculation moved = diamond(std::to_string(x) + " 1.35 1.35");
    CHECK(moved.structure.atoms[1].position[0] == x * units::angstrom);
    CHECK(plan(moved).space_group == "Imma (74)");
  }
  Calculation by_program = diamond("1.35 1.35 1.35");
  by_program.structure.atoms[1].position[0] += 2e-6;
  CHECK(plan(by_program).space_group == "Imma (74)");
}

TEST_CASE("a supercell has the operations of all its cells") {
  Structure supercell{Cell(18 * Matrix3::Identity()), {}};
  for (int n = 0; n < 27; ++n)
    supercell.atoms.push_back({3, 6 * Eigen::Vector3i(n % 3, n / 3 % 3, n / 9).cast<double>()});
  const detail::SymmetryOperations group = detail::find_space_group(supercell).operations;
  REQUIRE(group.size() == 27 * 48);
  CHECK(std::ranges::all_of(group, [](auto operation) {
    std::ranges::sort(operation.images);
    return std::ranges::adjacent_find(operation.images) == operation.images.end();
  }));
}

TEST_CASE("a rounded hexagonal cell has its named points") {
  const Cell cell(units::angstrom * (Matrix3() << 2.46, -1.23, 0, 0, 2.13, 0, 0, 0, 10).finished());
  CHECK((cell.reciprocal() * detail::named_points(cell).points.at("K")).norm() ==
        Approx(4 * pi / (3 * 2.46 * units::angstrom)).epsilon(1e-3));
}

// The numbers are the orders of the rotational subgroups.
TEST_CASE("the symmetry number survives noise, and tells isotopes apart") {
  const auto heavy = [](std::vector<Atom> atoms, int which) {
    atoms[which].mass = mass_of(atoms[which]) + 1;
    return atoms;
  };
  const std::vector<Atom> silane = {{14},
                                    {1, {1.6, 1.6, 1.6}},
                                    {1, {1.6, -1.6, -1.6}},
                                    {1, {-1.6, 1.6, -1.6}},
                                    {1, {-1.6, -1.6, 1.6}}};
  const std::vector<Atom> rod = {{6, {0, 0.025, 0}}, {16, {0, 0, 2.9}}, {16, {0, 0, -2.9}}};
  std::vector<Atom> ammonia = {{7, {0, 0, 0.7}}}, benzene;
  for (int n = 0; n < 6; ++n) {
    const Vector3 spoke(std::cos(n * pi / 3), std::sin(n * pi / 3), 0);
    benzene.insert(benzene.end(), {{6, 2.6 * spoke}, {1, 4.7 * spoke}});
    if (n % 2 == 0) ammonia.push_back({1, 1.8 * spoke});
  }
  std::mt19937 random(3);
  for (const auto& [molecule, number] : {std::pair{silane, 12},
                                         {heavy(silane, 1), 3},
                                         {rod, 2},
                                         {heavy(rod, 1), 1},
                                         {ammonia, 3},
                                         {benzene, 12},
                                         {heavy(benzene, 1), 2},
                                         {{{2}}, 1}}) {
    for (int trial = 0; trial < 10; ++trial) {
      std::vector<Atom> noisy = molecule;
      for (Atom& atom : noisy) {
        for (double& x : atom.position)
          x += std::uniform_real_distribution(-0.002, 0.002)(random) * trial;
      }
      CHECK(detail::symmetry_number(noisy) == number);
    }
  }
}
