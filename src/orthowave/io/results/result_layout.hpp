// Format version 3 of result files: the names under which each struct's members are stored.
// A change here is a change of format; docs/outputs.md describes it.
#pragma once

#include "orthowave/ground_state/ground_state.hpp"
#include "orthowave/io/hdf5/archive.hpp"
#include "orthowave/pseudo/detail/fitting_parts.hpp"

namespace orthowave::detail {

inline constexpr int result_format_version = 3;

/// An entry that an earlier version lacks. Where it is missing, the value stays as it is.
template <class Archive, class T>
void describe_if_stored(const Archive& archive, const std::string& name, T& value) {
  std::optional<T> stored = value;
  archive(name, stored);
  if constexpr (Archive::reads) value = *stored;
}

/// A list or an array that is left out when it is empty.
template <class Archive, class T>
void describe_if_any(const Archive& archive, const std::string& name, T& values) {
  if (Archive::reads || values.size() > 0) describe_if_stored(archive, name, values);
}

template <class Archive>
void describe(const Archive& archive, GridShape& shape) {
  archive("n0", shape[0]);
  archive("n1", shape[1]);
  archive("n2", shape[2]);
}

template <class Archive>
void describe(const Archive& archive, Structure& structure) {
  Matrix3 vectors = structure.cell.vectors();
  archive("cell", vectors);
  if constexpr (Archive::reads) structure.cell = Cell(vectors);
  describe_table(archive, "atoms", structure.atoms, [](Atom& a) {
    return std::tie(a.element, a.position.x(), a.position.y(), a.position.z(), a.moment, a.fixed[0],
                    a.fixed[1], a.fixed[2]);
  });
  Eigen::VectorXd masses(std::ranges::any_of(structure.atoms, &Atom::mass) ? structure.atoms.size()
                                                                           : 0);
  for (Eigen::Index a = 0; a < masses.size(); ++a) masses[a] = structure.atoms[a].mass;
  describe_if_any(archive, "masses", masses);
  if constexpr (Archive::reads) {
    archive.require(masses.size() == 0 || masses.size() == std::ssize(structure.atoms), "masses",
                    "do not fit the atoms");
    for (Eigen::Index a = 0; a < masses.size(); ++a) structure.atoms[a].mass = masses[a];
  }
}

template <class Archive>
void describe(const Archive& archive, RadialFunction& function) {
  archive("l", function.l);
  archive("radius", function.radius);
  archive("weight", function.weight);
  archive("value", function.value);
  if constexpr (Archive::reads) {
    const auto size = function.radius.size();
    archive.require(function.weight.size() == size && function.value.size() == size &&
                        function.l >= 0 && function.l <= 6,
                    "value", "does not fit its mesh");
  }
}

template <class Archive>
void describe(const Archive& archive, AtomicOrbital& orbital) {
  describe(archive, orbital.radial);
  archive("occupation", orbital.occupation);
}

template <class Archive>
void describe(const Archive& archive, AugmentationCharge& charge) {
  describe(archive, charge.radial);
  archive("first", charge.first);
  archive("second", charge.second);
}

template <class Archive>
void describe(const Archive& archive, PawSphere& sphere) {
  archive("radius", sphere.radius);
  archive("spacing", sphere.spacing);
  archive("weight", sphere.weight);
  archive("true_waves", sphere.true_waves);
  archive("smooth_waves", sphere.smooth_waves);
  archive("true_core", sphere.true_core);
  archive("smooth_core", sphere.smooth_core);
  archive("occupations", sphere.occupations);
}

template <class Archive>
void describe(const Archive& archive, Pseudopotential& pseudo) {
  archive("element", pseudo.element);
  archive("valence", pseudo.valence);
  archive("source", pseudo.source);
  archive("functional", pseudo.functional);
  archive("suggested_cutoff", pseudo.suggested_cutoff);
  archive("core_radius", pseudo.core_radius);
  archive("short_range", pseudo.short_range);
  archive("projectors", pseudo.projectors);
  archive("coupling", pseudo.coupling);
  archive("core_density", pseudo.core_density);
  archive("orbitals", pseudo.orbitals);
  archive("valence_density", pseudo.valence_density);
  describe_if_any(archive, "charges", pseudo.charges);
  archive("sphere", pseudo.sphere);
  describe_if_stored(archive, "suggested_density_cutoff", pseudo.suggested_density_cutoff);
  if constexpr (Archive::reads) {
    const auto count = std::ssize(pseudo.projectors);
    archive.require(pseudo.coupling.rows() == count && pseudo.coupling.cols() == count, "coupling",
                    "does not fit the projectors");
    archive.require(has_fitting_parts(pseudo), "projectors",
                    "do not fit the other radial functions");
  }
}

template <class Archive>
void describe(const Archive& archive, ExactExchange& exchange) {
  archive("fraction", exchange.fraction);
  archive("screening", exchange.screening);
  archive("divergence", exchange.divergence);
  archive("extrapolation", exchange.extrapolation);
  archive("q_grid", exchange.q_grid);
  archive("ecut", exchange.ecut);
  describe_if_stored(archive, "skips_flat_points", exchange.skips_flat_points);
}

template <class Archive>
void describe(const Archive& archive, Calculation& calculation) {
  describe(archive, calculation.structure);
  std::vector<Pseudopotential> pseudos;
  for (const auto& entry : calculation.pseudopotentials) pseudos.push_back(entry.second);
  archive("pseudopotentials", pseudos);
  if constexpr (Archive::reads) {
    for (Pseudopotential& pseudo : pseudos) calculation.pseudopotentials[pseudo.element] = pseudo;
  }

  archive("xc", calculation.model.xc);
  archive("boundary", calculation.model.boundary);
  archive("harmonic_frequency", calculation.model.harmonic_frequency);
  describe_if_stored(archive, "dispersion", calculation.model.dispersion);
  describe_if_stored(archive, "three_body", calculation.model.three_body);
  describe_if_stored(archive, "exchange", calculation.model.exchange);
  archive("ecut", calculation.basis.ecut);
  archive("fft_grid", calculation.basis.fft_grid);
  describe_table(archive, "kpoints", calculation.basis.kpoints,
                 [](KPoint& p) { return std::tie(p.k.x(), p.k.y(), p.k.z(), p.weight); });
  describe_if_stored(archive, "symmetry", calculation.basis.symmetry);
  describe_if_stored(archive, "ecutrho", calculation.basis.ecutrho);
  describe_if_any(archive, "unweighted_kpoints", calculation.basis.unweighted_kpoints);
  Electrons& electrons = calculation.electrons;
  archive("charge", electrons.charge);
  archive("multiplicity", electrons.multiplicity);
  archive("spin_polarized", electrons.spin_polarized);
  archive("count", electrons.count);
  archive("per_orbital", electrons.per_orbital);
  archive("smearing", electrons.smearing);
  archive("width", electrons.width);
  archive("bands", electrons.bands);
  describe_if_stored(archive, "find_multiplicity", electrons.find_multiplicity);
  archive("magnetization", electrons.magnetization);
}

template <class Archive>
void describe(const Archive& archive, EnergyTerms& energy) {
  double total = energy.total();
  archive("total", total);
  constexpr std::size_t terms_of_version_1 = 8;
  for (std::size_t i = 0; const auto& [name, term] : energy_term_names) {
    if (i++ < terms_of_version_1)
      archive(name, energy.*term);
    else
      describe_if_stored(archive, name, energy.*term);
  }
}

template <class Archive>
void describe(const Archive& archive, Timings& seconds) {
  archive("setup", seconds.setup);
  archive("start", seconds.start);
  archive("iterations", seconds.iterations);
  archive("properties", seconds.properties);
}

/// All but `miller` and `coefficients`, whose rows are spread over the ranks.
template <class Archive>
void describe(const Archive& archive, OrbitalBlock& block) {
  archive("k", block.kpoint.k);
  archive("weight", block.kpoint.weight);
  archive("spin", block.spin);
  archive("eigenvalues", block.eigenvalues);
  archive("occupations", block.occupations);
}

template <class Archive>
void describe(const Archive& archive, GroundState& state) {
  archive("status", state.status);
  archive("method", state.method);
  archive("energy", state.energy);
  archive("residual", state.residual);
  archive("feasibility", state.feasibility);
  archive("iterations", state.iterations);
  archive("evaluations", state.evaluations);
  describe_table(archive, "history", state.history, [](Step& s) {
    return std::tie(s.iteration, s.evaluations, s.seconds, s.energy, s.residual);
  });
  archive("seconds", state.seconds);
  archive("notes", state.notes);
  archive("structure", state.structure);
  archive("ecut", state.ecut);
  archive("grid", state.grid);
  archive("plane_waves", state.plane_waves);
  archive("orbitals", state.orbitals);
  archive("real_orbitals", state.real_orbitals);
  archive("blocks", state.blocks);
  archive("density", state.density);
  archive("electrons", state.electrons);
  archive("magnetization", state.magnetization);
  archive("fermi_level", state.fermi_level);
  archive("fermi_level_down", state.fermi_level_down);
  archive("gap", state.gap);
  archive("dipole", state.dipole);
  archive("forces", state.forces);
  archive("stress", state.stress);
  describe_if_stored(archive, "space_group", state.space_group);
  describe_if_stored(archive, "absolute_magnetization", state.absolute_magnetization);
  describe_if_stored(archive, "moments", state.moments);
  describe_if_any(archive, "occupancies", state.occupancies);
  describe_if_any(archive, "unweighted_blocks", state.unweighted_blocks);
}

}  // namespace orthowave::detail
