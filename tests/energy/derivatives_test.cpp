// The gradient, forces and stress of every listed term against central differences of its energy.
#include "catch.hpp"

#include "orthowave/energy/hamiltonian.hpp"
#include "orthowave/energy/xc/functional.hpp"
#include "support.hpp"

namespace orthowave::detail {
namespace {

/// Two atoms in a skewed cell, with projectors from s to f, a model core, and every term there is.
Calculation model_system(const std::string& xc, Boundary boundary, bool is_augmented) {
  Calculation calculation = test::deck(R"(
    system = {units = "bohr", cell = [[7.03, 1, 0], [0, 6.01, 1], [1, 0, 8.02]], atoms = "Ba 1 2 3\nS 4 3 5"}
    basis = {ecut = 2.5})");
  test::add_model_core(calculation.pseudopotentials.at(16));
  // In a crystal, triples that cross their cutoff would spoil the differences.
  calculation.model = {xc, boundary, 0.3, xc == "pbe0" ? Dispersion::d3 : Dispersion::d3bj,
                       boundary == Boundary::isolated};
  if (!is_hybrid(calculation.model)) calculation.model.dispersion = Dispersion::none;
  if (boundary == Boundary::isolated) calculation.model.field = {0.01, -0.02, 0.03};
  // These densities cross its shell. They are not neutral, as a wet slab must be.
  if (boundary != Boundary::slab) calculation.model.solvent = "water-anion";
  calculation.model.hubbard = "Ba 5p 3 eV, S 3s 2 eV, S 3p 6 eV";
  if (xc != "pbe") calculation.model.hubbard_projectors = HubbardProjectors::atomic;
  if (boundary != Boundary::isolated) calculation.model.sawtooth = {true, 0.01, 2, 0.8, 0.2};
  if (boundary == Boundary::slab)
    calculation.model.dispersion = Dispersion::d2, calculation.model.d2_scale = 1;
  const bool has_exchange = is_hybrid(calculation.model);  // which needs a grid of k-points
  calculation.basis.kpoints = {{has_exchange
                                    ? Vector3(boundary == Boundary::isolated ? 0 : 0.5, 0, 0)
                                    : Vector3(0.2, -0.1, 0.4)}};
  calculation.basis.fft_grid = default_grid(calculation.structure.cell, 3);
  if (!is_augmented) return calculation;
  for (const int element : {16, 56})
    test::add_model_charges(calculation.pseudopotentials.at(element));
  test::add_model_sphere(calculation.pseudopotentials.at(16));
  calculation.basis.ecutrho = 18;
  calculation.basis.fft_grid = default_grid(calculation.structure.cell, 5);
  return calculation;
}

/// With four columns the atoms have moments, along one axis or not.
void add_spinors(Calculation& calculation, int columns, bool is_canted) {
  calculation.model.spin_orbit = true;
  for (auto& [element, pseudo] : calculation.pseudopotentials) {
    if (!pseudo.charges.empty()) test::add_model_momenta(pseudo);
  }
  if (columns != 4) return;
  set_moment_vector(calculation.structure.atoms[0], {0, 1, 1});
  set_moment_vector(calculation.structure.atoms[1], {is_canted ? 1.0 : 0.0, 1, 1});
}

/// One term alone, at orbitals that need not be orthonormal.
struct TermAlone {
  TermAlone(const Calculation& c, int spins, const Term& term)
      : system(c.structure, c.pseudopotentials, c.model, c.basis, spins, {}, {.only = {term}}),
        hamiltonian(system),
        electrons(system.blocks.size(), Eigen::Array3d(1, 0.8, 0.5)) {}

  BlockMatrices<Complex> random_orbitals() const {
    BlockMatrices<Complex> x;
    for (Index b = 0; b < system.blocks.size(); ++b) {
      const Index rows = system.blocks[b].waves->orbital_rows();
      x.emplace_back(Matrix<Complex>::Random(rows, 3) / std::sqrt(rows));
    }
    return x;
  }

  double energy(const BlockMatrices<Complex>& x) {
    EnergyTerms terms = hamiltonian.take_orbitals(
        [&](Index b, Matrix<Complex> & /*spare*/) -> auto& { return x[b]; }, electrons, density);
    hx = x;
    for (Index b = 0; b < system.blocks.size(); ++b) {
      Matrix<Complex> projected;
      hamiltonian.add_terms(
          hamiltonian.residual(b, taken[b] = x[b], electrons[b], hx[b], projected), terms);
      hx[b] += hamiltonian.overlapped(b, x[b]) * projected;
    }
    return terms.total();
  }

  System system;
  Hamiltonian<Complex> hamiltonian;
  BlockValues electrons;
  Densities density;
  BlockMatrices<Complex> hx;
  StoredBlocks<Complex> taken = system.blocks.new_matrices<Complex>();
};

}  // namespace

TEST_CASE("each term's gradient, forces and stress are derivatives of its energy") {
  // A negative count of columns asks for spinors.
  const auto [xc, columns, boundary, is_augmented] =
      GENERATE(table<std::string, int, Boundary, bool>({
          {"lda", 1, Boundary::periodic, false},
          {"pbe", 2, Boundary::periodic, false},
          {"gga_x_b88+gga_c_lyp", 1, Boundary::periodic, false},
          {"lda", 2, Boundary::isolated, false},
          {"pbe0", 2, Boundary::periodic, false},
          {"hse", 1, Boundary::isolated, false},
          {"mgga_x_r2scan+mgga_c_r2scan", 2, Boundary::periodic, false},
          {"mgga_x_revtpss+gga_c_pbe", 1, Boundary::periodic, false},
          {"gga_x_rpw86+lda_c_pw+vdw_df2", 2, Boundary::periodic, false},
          {"gga_x_pbe_r+lda_c_pw+vdw_df1", 1, Boundary::slab, false},
          {"gga_x_rpw86+gga_c_pbe+vdw_rvv10", 2, Boundary::slab, false},
          {"pbe", 2, Boundary::periodic, true},
          {"lda_x+lda_c_pw", 1, Boundary::isolated, true},
          {"lda", -1, Boundary::periodic, false},
          {"gga_x_b88+gga_c_lyp", -4, Boundary::slab, false},
          {"pbe", -4, Boundary::periodic, true},
      }));
#ifdef __SANITIZE_ADDRESS__
  if (is_augmented || xc == "pbe0" || xc == "hse") return;  // which would take minutes
#endif
  const int spins = std::abs(columns);
  Calculation calculation = model_system(xc, boundary, is_augmented);
  if (columns < 0) add_spinors(calculation, spins, is_augmented);
  std::vector<Term> terms = list_terms(calculation.model, calculation.pseudopotentials);
  for (auto term = terms.begin(); term != terms.end(); ++term) {
    const bool has_stress =
        boundary != Boundary::isolated && std::ranges::count(term->traits.bars, Use::stress) == 0;
    CAPTURE(term - terms.begin());

    std::srand(7);

    TermAlone alone(calculation, spins, *term);
    const BlockMatrices<Complex> x = alone.random_orbitals(), step = alone.random_orbitals();
    CHECK(std::abs(alone.energy(x)) > 1e-3);  // or the rest would say nothing
    const Forces forces = alone.hamiltonian.forces(alone.taken, alone.electrons, alone.density);
    const Matrix3 stress =
        has_stress ? alone.hamiltonian.stress(alone.taken, alone.electrons, alone.density)
                   : Matrix3::Zero();
    const auto agrees = [](double slope) { return Approx(slope).epsilon(1e-6).margin(1e-8); };

    double slope = 0;
    for (std::size_t b = 0; b < x.size(); ++b)
      slope +=
          2 * (alone.hx[b].adjoint() * step[b]).diagonal().real().dot(alone.electrons[b].matrix());
    CHECK(slope == agrees(test::derivative(
                       [&](double t) {
                         BlockMatrices<Complex> moved = x;
                         for (std::size_t b = 0; b < x.size(); ++b) moved[b] += t * step[b];
                         return alone.energy(moved);
                       },
                       2e-6)));

    // Along the forces, since a relative bound means nothing for a slope whose parts cancel.
    Forces shift = Forces::Random(3, 2).cwiseAbs();
    shift = (forces.array() < 0).select(-shift, shift);
    // The field's jump follows the atoms' middle, and random orbitals leave no vacuum there.
    if (term->reported_as == &EnergyTerms::field) shift.col(1) = -shift.col(0);
    CHECK(-forces.cwiseProduct(shift).sum() ==
          agrees(test::derivative(
              [&](double t) {
                Calculation moved = calculation;
                for (int a = 0; a < 2; ++a) moved.structure.atoms[a].position += t * shift.col(a);
                return TermAlone(moved, spins, *term).energy(x);
              },
              1e-5)));

    if (!has_stress) continue;
    Matrix3 strain = Matrix3::Random().selfadjointView<Eigen::Upper>();
    // Random spinors feel a torque, and the stress leaves out the lower triangle.
    if (columns < 0) strain.triangularView<Eigen::StrictlyLower>().setZero();
    const double volume = calculation.structure.cell.volume();
    CHECK(volume * stress.cwiseProduct(strain).sum() ==
          agrees(test::derivative(
              [&](double t) {
                const Matrix3 map = Matrix3::Identity() + t * strain;
                Calculation moved = calculation;
                moved.structure.cell = Cell(map * calculation.structure.cell.vectors());
                for (Atom& atom : moved.structure.atoms) atom.position = map * atom.position;
                return TermAlone(moved, spins, *term).energy(x);
              },
              1e-6)));
  }
}

}  // namespace orthowave::detail
