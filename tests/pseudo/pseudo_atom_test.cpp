#include "orthowave/pseudo/pseudo_atom.hpp"

#include <cmath>
#include <sstream>
#include "catch.hpp"

#include "orthowave/io/pseudopotentials.hpp"
#include "orthowave/pseudo/configuration.hpp"
#include "orthowave/pseudo/mesh.hpp"
#include "orthowave/structure/units.hpp"

using namespace orthowave;

namespace {

std::string configuration(int element, double valence) {
  std::ostringstream text;
  for (const Shell& shell : valence_shells(element, valence)) {
    text << shell.n << "spdf"[shell.l] << shell.occupation << ' ';
  }
  return text.str();
}

double moment_of(const RadialFunction& f, int power) {
  return (f.weight * f.radius.pow(2 + power) * f.value.square()).sum();
}

}  // namespace

TEST_CASE("valence shells are the textbook ones, with the empty shells of the row") {
  CHECK(configuration(1, 1) == "1s1 ");
  CHECK(configuration(8, 6) == "2s2 2p4 ");
  CHECK(configuration(12, 2) == "3s2 3p0 ");
  CHECK(configuration(26, 16) == "3s2 3p6 3d6 4s2 4p0 ");
  CHECK(configuration(29, 1) == "4s1 4p0 ");
  CHECK(configuration(31, 3) == "4s2 4p1 ");
  CHECK(configuration(46, 10) == "4d10 5s0 5p0 ");
  CHECK(configuration(58, 12) == "4f1 5s2 5p6 5d1 6s2 6p0 ");
  CHECK(configuration(78, 10) == "5d9 6s1 6p0 ");
}

TEST_CASE("unusual cores leave their charge in the valence shells") {
  CHECK(configuration(60, 11) == "5s2 5p6 5d1 6s2 6p0 ");  // 4f frozen
  CHECK(configuration(6, 5) == "2s2 2p3 ");                // a 1s hole
  CHECK(configuration(1, 0.75) == "1s0.75 ");
  CHECK(configuration(1, 1.25) == "1s1.25 ");
}

TEST_CASE("every built-in atom is neutral, normalized and free of ghost states") {
  const auto* set = GENERATE("GTH-PADE", "GTH-PBE");
  for (int element = 1; element <= 86; ++element) {
    CAPTURE(set, element);
    const Pseudopotential pseudo = builtin_pseudopotential(element, set);
    CHECK(pseudo.valence_density.transform(0) == Approx(pseudo.valence).epsilon(1e-10));
    for (const AtomicOrbital& orbital : pseudo.orbitals) {
      CHECK(moment_of(orbital.radial, 0) == Approx(1).epsilon(1e-12));
      CHECK(moment_of(orbital.radial, 1) > 0.4);  // a ghost hides inside the core
      CHECK(moment_of(orbital.radial, 1) < 5.5);
    }
  }
}

TEST_CASE("the pseudo-atom has the size that Quantum ESPRESSO's has") {
  // ⟨r⟩ of the orbitals stored in its Si.pz-vbc.UPF, another LDA potential for the same atom.
  const Pseudopotential silicon = builtin_pseudopotential(14);
  CHECK(moment_of(silicon.orbitals[0].radial, 1) == Approx(2.181).epsilon(0.02));
  CHECK(moment_of(silicon.orbitals[1].radial, 1) == Approx(2.803).epsilon(0.02));
}

TEST_CASE("the cutoff leaves the stated kinetic energy of a Gaussian") {
  constexpr double alpha = 8;
  RadialFunction gaussian = uniform_mesh(0, 0.05, 100);
  gaussian.value = (-alpha * gaussian.radius.square()).exp();
  gaussian.value /= std::sqrt(moment_of(gaussian, 0));
  // Above E = αx it is (3α/2)·Γ(5/2, x)/Γ(5/2).
  const double x = 62.5 / alpha;
  const double tail =
      1.5 * alpha * (std::erfc(std::sqrt(x)) + std::sqrt(x / pi) * (2 + 4 * x / 3) * std::exp(-x));
  CHECK(cutoff_for({{gaussian, 2}}, tail) == 65);
}
