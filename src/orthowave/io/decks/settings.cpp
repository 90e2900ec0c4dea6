// docs/deck.md is the reference.
#include "orthowave/io/decks/settings.hpp"

#include "orthowave/io/limits.hpp"

namespace orthowave::detail {
namespace {

Setting row(std::string_view key, Place place = {}) { return {key, place}; }

std::vector<Setting> model_settings(Model& model, DeckOverrides& given) {
  ExactExchange& exchange = model.exchange;
  Sawtooth& sawtooth = model.sawtooth;
  return {
      row("xc", &model.xc)
          .flag("lda, r2scan, pbe0, b3lyp-d3bj, another usual name, or libxc's names joined by +. "
                "Default: the input's, or pbe",
                &given.xc),
      row("boundary", &model.boundary)
          .flag("A slab has no images across its vacuum; nor has a layer, if it fills under half "
                "the cell",
                &given.boundary),
      row("dipole_correction", &sawtooth.corrects_dipole)
          .flag("Cancel the field of a periodic slab's images", &given.dipole_correction),
      row("sawtooth_field", &sawtooth.field)
          .within(-1, 1, {.of_ase = units::electronvolt / units::angstrom}),
      row("sawtooth_axis", &sawtooth.axis).within(1, 3),
      row("sawtooth_peak", &sawtooth.peak).within(-1, 1),
      row("sawtooth_width", &sawtooth.width).within(1e-4, 0.9999),
      row("hubbard", &model.hubbard)
          .flag("Dudarev's U, as in \"Ni 3d 5 eV, O 2p 3 eV\"", &given.hubbard),
      row("hubbard_projectors", &model.hubbard_projectors)
          .flag("Default: ortho-atomic", &given.hubbard_projectors),
      row("spin_orbit", &model.spin_orbit)
          .flag("Couple spin and orbit, with spinors as orbitals", &given.spin_orbit),
      row("noncollinear", &model.noncollinear)
          .flag("Let the moments point anywhere, with spinors as orbitals", &given.noncollinear),
      row("harmonic_frequency", &model.harmonic_frequency).within(0, 1e3).not_in_ase(),
      row("field", &model.field)
          .within(-1, 1, {.of_ase = units::electronvolt / units::angstrom})
          .flag("A uniform electric field, in hartree per bohr and charge", &given.field),
      row("solvent", &model.solvent)
          .flag("A continuum: water, another name, or a permittivity", &given.solvent),
      row("surface_tension", &model.surface_tension)
          .within(-1e3, 1e3, {units::dyne_per_centimetre}),
      row("solvent_pressure", &model.solvent_pressure).within(-100, 100, pressure_unit),
      row("dispersion", &model.dispersion).flag("Grimme's correction", &given.dispersion),
      row("three_body", &model.three_body).flag("Add D3's term of triples", &given.three_body),
      row("d2_scale", &model.d2_scale).within(0, 10),
      row("d2_reach", &model.d2_reach).within(5, 500, {units::angstrom}),
      row("exact_exchange", &exchange.fraction)
          .within(0, 1)
          .stored_as("exchange/fraction")
          .flag("Its fraction. Default: the functional's own", &given.exact_exchange),
      row("screening", &exchange.screening)
          .within(1e-4, 10)
          .stored_as("exchange/screening")
          .flag("Of exact exchange, in 1/bohr", &given.screening),
      row("divergence", &exchange.divergence).stored_as("exchange/divergence"),
      row("gamma_extrapolation", &exchange.extrapolation).stored_as("exchange/extrapolation"),
      row("q_grid", &exchange.q_grid).within(0, 1000).stored_as("exchange/q_grid"),
      row("ecutfock", &exchange.ecut)
          .within(0.01, 10 * limits::ecut, energy_unit)
          .stored_as("exchange/ecut"),
  };
}

std::vector<Setting> basis_settings(BasisSettings& basis, DeckOverrides& given) {
  return {
      row("ecut", &basis.ecut)
          .within(0.01, limits::ecut, energy_unit)
          .flag("Cutoff of the orbitals: hartree, or with a unit as in \"600 eV\"", &given.ecut),
      row("ecutrho", &basis.ecutrho)
          .within(0.04, 10 * limits::ecut, energy_unit)
          .flag("Cutoff of the density", &given.ecutrho),
      row("fft_grid", &basis.fft_grid).within(1, limits::grid_side),
      row("kpoints").flag("The three divisions of a Γ-centred grid", &given.kpoints),
      row("kspacing")
          .within(1e-3, 100, {1 / units::angstrom})
          .flag("The most between k-points, in 1/Å with the factor 2π", &given.kspacing),
      row("kshift"),
      row("complete_kpoints"),
      row("symmetry", &basis.symmetry),
      row("fixed_basis_stress", &basis.fixed_basis_stress),
  };
}

std::vector<Setting> electron_settings(Electrons& electrons, DeckOverrides& given) {
  constexpr double most = limits::bands;
  return {
      row("charge", &electrons.charge)
          .within(-most, most)
          .flag("Of the whole system: 1 removes an electron", &given.charge),
      row("multiplicity", &electrons.multiplicity)
          .within(1, most)
          .flag("2S + 1, or auto for that of the lowest state", &given.multiplicity),
      row("magnetization", &electrons.magnetization)
          .within(-most, most)
          .flag("With smearing: holds spin-up less spin-down electrons at any number",
                &given.magnetization),
      row("spin_polarized", &electrons.spin_polarized),
      row("count", &electrons.count).within(1e-6, most).not_in_ase(),
      row("per_orbital", &electrons.per_orbital).within(1, 2).not_in_ase(),
      row("smearing", &electrons.smearing).flag("Of the occupations", &given.smearing),
      row("width", &electrons.width)
          .within(0, 10, energy_unit)
          .flag("Of the smearing", &given.width),
      row("occupations", &electrons.occupations),
      row("bands", &electrons.bands).within(1, most),
      row("moments").not_in_ase(),
  };
}

std::vector<Setting> solver_settings(SolverOptions& solver, Deck& deck) {
  return {
      row("method", &solver.method).flag("Default: afbb"),
      row("tolerance", &solver.tolerance)
          .within(1e-16, 1e3)
          .flag("Bound on the residual |HX - X(X*HX)|. Default: 1e-6"),
      row("start", &solver.start).flag("Default: atomic"),
      row("seed", &solver.seed).flag("Of the start's random numbers"),
      row("orbitals", &solver.orbitals).flag("Default: auto, which is real where that is exact"),
      row("max_iterations", &solver.max_iterations)
          .within(0, 1e9)
          .flag("Default: 3000 for AFBB, 200 for SCF"),
      row("threads", &solver.threads).within(0, 4096).flag("For each process. Default: all cores"),
      row("memory", &solver.memory)
          .within(0, 1e12, memory_unit)
          .flag("For each process, as in 800MB or 4GB. Default: what the machine allows"),
      row("forces", &solver.forces).flag("Also find the forces").not_in_ase(),
      row("stress", &solver.stress).flag("Also find the stress tensor").not_in_ase(),
      row("charges", &solver.charges)
          .flag("Also find Hirshfeld's and Löwdin's charges and spin populations")
          .not_in_ase(),
      row("single_point", &deck.single_point)
          .flag("Leave the atoms where they are, whatever the input asks")
          .not_in_ase(),
      row("mixing", &solver.mixing).within(1e-3, 1),
      row("kerker", &solver.kerker).within(0, 100),
      row("output", &deck.output).flag("HDF5 file for checkpoints and the result").not_in_ase(),
      row("restart", &deck.restart).flag("HDF5 file to start from").not_in_ase(),
  };
}

std::vector<Setting> relax_settings(RelaxOptions& relax) {
  return {
      row("force_tolerance", &relax.force_tolerance)
          .within(1e-12, 1)
          .flag("Bound on each free force component. Default: 3e-4 hartree/bohr"),
      row("max_steps", &relax.max_steps).within(0, 1e6).flag("Default: 200"),
      row("keep_symmetry", &relax.keep_symmetry)
          .flag("Let a molecule end on a symmetric saddle point"),
      row("cell", &relax.cell),
      row("pressure", &relax.pressure)
          .within(-1e5, 1e5, pressure_unit)
          .flag("With --cell: GPa, or with a unit as in \"50 kbar\""),
      row("stress_tolerance", &relax.stress_tolerance).within(-1e5, 1e5, pressure_unit),
      row("hold", &relax.hold)
          .flag("Distances, angles or dihedrals, as in \"1 2; 1 2 3 = 104.5\", in ångström and "
                "degrees"),
      row("scan", &relax.scan)
          .flag("Relax with one held at each of several values, as in \"1 2 = 0.9:1.5:7\""),
      row("images", &relax.images).within(1, 100).flag("Between the ends. Default: 5"),
  };
}

std::vector<Setting> dynamics_settings(DynamicsOptions& dynamics) {
  return {
      row("steps", &dynamics.steps)
          .within(0, 1e9)
          .flag("In all, with those before a restart. Default: 100"),
      row("timestep", &dynamics.timestep)
          .within(1e-6, 240, {units::femtosecond})
          .flag("In fs. Default: 0.5"),
      row("temperature", &dynamics.temperature)
          .within(0, 1e6)
          .flag("In K: of the first velocities, and of the thermostat"),
      row("thermostat", &dynamics.thermostat)
          .within(0, 1e9, {units::femtosecond})
          .flag("Its time constant in fs. Default: constant energy"),
      row("step_tolerance", &dynamics.step_tolerance)
          .within(1e-16, 1)
          .flag("Bound on the residual on the way. Default: 1e-5·√atoms, at most 1e-4"),
  };
}

}  // namespace

std::vector<Section> settings_of(Deck& deck, DeckOverrides& overrides) {
  Calculation& calculation = deck.calculation;
  return {{"model", model_settings(calculation.model, overrides)},
          {"basis", basis_settings(calculation.basis, overrides)},
          {"electrons", electron_settings(calculation.electrons, overrides)},
          {"solver", solver_settings(deck.solver, deck), false},
          {"relax", relax_settings(deck.relax), false},
          {"dynamics", dynamics_settings(deck.dynamics), false}};
}

void copy_value(const Place& from, const Place& to) {
  visit_place(to, [&]<class Value>(auto& member, const Value& /*sample*/) {
    if (const auto* plain = std::get_if<Value*>(&from)) member = **plain;
    if (const auto* maybe = std::get_if<std::optional<Value>*>(&from); maybe && **maybe)
      member = ***maybe;
  });
}

}  // namespace orthowave::detail
