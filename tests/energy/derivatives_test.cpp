// Each term's operator is the derivative of its energy: ⟨operator, direction⟩ against a central
// difference.
#include <catch2/catch.hpp>

#include "orthowave/energy/external.hpp"
#include "orthowave/energy/hamiltonian.hpp"
#include "orthowave/energy/kinetic.hpp"
#include "support.hpp"

namespace orthowave::detail {
namespace {

/// Two atoms in a skewed cell, with projectors from s to f and a model core.
Calculation model_system(const std::string& xc = "lda_x+lda_c_pw",
                         Boundary boundary = Boundary::periodic) {
  Calculation calculation = test::deck(R"(
    system = {units = "bohr", cell = [[7, 1, 0], [0, 6, 1], [1, 0, 8]], atoms = "Ba 1 2 3\nS 4 3 5"}
    basis = {ecut = 2.5})");
  test::add_model_core(calculation.pseudopotentials.at(16));
  calculation.model = {xc, boundary, 0.3};
  return calculation;
}

System system_of(const Calculation& c, int spins) {
  return {c.structure, c.pseudopotentials, c.model, c.basis, spins, {}};
}

/// Positive and smooth.
SpinField random_density(const System& system, int spins) {
  SpinField density(system.grid.size(), spins);
  for (auto of_spin : density.colwise()) {
    const Field wavy = system.fields.synthesize(Components::Random(system.fields.size()) /
                                                (1 + system.fields.squared()));
    of_spin = 0.03 * (1.2 + wavy / wavy.abs().maxCoeff());
  }
  return density;
}

/// add(density, potential) adds the term's potential and returns its energy.
template <class Term>
void check_potential(const System& system, int spins, const Term& add) {
  std::srand(7);
  const SpinField density = random_density(system, spins);
  const SpinField direction = density * (SpinField::Random(density.rows(), spins) + 0.5);
  SpinField potential = 0 * density;
  add(density, potential);
  const double predicted = (potential * direction).sum() * system.grid.volume_element();
  const double found = test::derivative(
      [&](double t) { return add(SpinField(density + t * direction), potential); });
  CHECK(std::abs(predicted) > 0.01);  // or the next check would say nothing
  CHECK(predicted == Approx(found).epsilon(1e-7));
}

/// add(x, y) adds the term's operator on x to y and returns its energy.
template <class Term>
void check_operator(const PlaneWaves& waves, const Term& add) {
  std::srand(7);
  const Matrix<Complex> x = Matrix<Complex>::Random(waves.rows(), 2) / std::sqrt(waves.rows());
  const Matrix<Complex> direction =
      Matrix<Complex>::Random(waves.rows(), 2) / std::sqrt(waves.rows());
  Matrix<Complex> y = 0 * x;
  add(x, y);
  const double predicted = 2 * stiefel::dot(y, direction);
  const double found =
      test::derivative([&](double t) { return add(Matrix<Complex>(x + t * direction), y); });
  CHECK(std::abs(predicted) > 1e-4);
  CHECK(predicted == Approx(found).epsilon(1e-7));
}

}  // namespace

TEST_CASE("the kinetic and nonlocal operators, and all of H, are derivatives") {
  Calculation calculation = model_system();
  calculation.basis.kpoints = {{Vector3(0.2, -0.1, 0.4)}};
  const System system = system_of(calculation, 1);
  const PlaneWaves& waves = *system.blocks[0].waves;
  using Dense = Matrix<Complex>;
  check_operator(waves,
                 [&](const Dense& x, Dense& y) { return add_kinetic<Complex>(waves, x, y).sum(); });
  const Nonlocal<Complex> nonlocal(waves, system.ions);
  check_operator(waves, [&](const Dense& x, Dense& y) { return nonlocal.add(x, y).sum(); });

  Hamiltonian<Complex> hamiltonian(system);
  check_operator(waves, [&](const Dense& x, Dense& y) {
    SpinField density;
    hamiltonian.compute_density({x}, {Eigen::ArrayXd::Ones(2)}, density);
    const double on_grid = hamiltonian.set_density(density).total();
    const OrbitalEnergies energies = hamiltonian.apply(0, x, y);
    return on_grid + energies.kinetic.sum() + energies.nonlocal.sum();
  });
}

TEST_CASE("the Hartree, local and external potentials are derivatives") {
  const Boundary boundary = GENERATE(Boundary::periodic, Boundary::isolated);
  const Calculation calculation = model_system("lda", boundary);
  const System system = system_of(calculation, 1);
  const Hartree hartree(system.fields, calculation.structure, boundary);
  check_potential(system, 1, [&](const SpinField& rho, SpinField& v) {
    return hartree.add_potential(rho.col(0), v.col(0));
  });

  const auto check_fixed = [&](const Field& fixed, double EnergyTerms::*term) {
    check_potential(system, 1, [&](const SpinField& rho, SpinField& v) {
      const EnergyTerms energy = system.potential.evaluate(rho, v, Precision::full);
      v = fixed;
      return energy.*term;
    });
  };
  check_fixed(Local(system.fields, system.ions, hartree, boundary).potential(),
              &EnergyTerms::local);
  check_fixed(harmonic_potential(system.grid, 0.3), &EnergyTerms::external);
}

TEST_CASE("the exchange-correlation potential is a derivative") {
  const std::string name = GENERATE("lda", "pbe", "gga_x_b88+gga_c_lyp");
  const int spins = GENERATE(1, 2);
  const System system = system_of(model_system(name), spins);
  const ExchangeCorrelation xc(system.fields, system.ions, name, spins, {});
  check_potential(system, spins, [&](const SpinField& rho, SpinField& v) {
    return xc.add_potential(rho, v, Precision::full);
  });
}

}  // namespace orthowave::detail
