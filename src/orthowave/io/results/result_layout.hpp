// Format version 4 of result files: the names under which each struct's members are stored.
// A change here is a change of format; docs/outputs.md describes it.
#pragma once

#include "orthowave/ground_state/objective/stored_parts.hpp"
#include "orthowave/io/decks/settings.hpp"
#include "orthowave/io/hdf5/archive.hpp"
#include "orthowave/pseudo/detail/fitting_parts.hpp"

namespace orthowave::detail {

inline constexpr int result_format_version = 4;

/// An entry that an earlier version lacks. Where it is missing, the value stays as it is.
template <class Archive, class T>
void describe_if_stored(const Archive& archive, const std::string& name, T& value) {
  if (archive.has(name)) archive(name, value);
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
  const auto describe_column = [&]<class T>(const std::string& name, T Atom::*member) {
    std::vector<Atom>& atoms = structure.atoms;
    Eigen::VectorXd values(std::ranges::any_of(atoms, member) ? atoms.size() : 0);
    for (Eigen::Index a = 0; a < values.size(); ++a) values[a] = atoms[a].*member;
    describe_if_any(archive, name, values);
    if constexpr (Archive::reads) {
      archive.require(values.size() == 0 || values.size() == std::ssize(atoms), name,
                      "do not fit the atoms");
      for (Eigen::Index a = 0; a < values.size(); ++a) atoms[a].*member = static_cast<T>(values[a]);
    }
  };
  describe_column("masses", &Atom::mass);
  describe_column("labels", &Atom::label);

  std::vector<Atom>& atoms = structure.atoms;
  const auto describe_vectors = [&](const std::string& name, Vector3 Atom::*member) {
    const auto is_zero = [&](const Atom& atom) { return (atom.*member).isZero(0); };
    if (Archive::reads ? !archive.has(name) : std::ranges::all_of(atoms, is_zero)) return;
    std::vector<Atom> listed = atoms;
    describe_table(archive, name, listed, [&](Atom& a) {
      return std::tie((a.*member).x(), (a.*member).y(), (a.*member).z());
    });
    if constexpr (Archive::reads) {
      archive.require(listed.size() == atoms.size(), name, "do not fit the atoms");
      atoms = std::move(listed);
    }
  };
  describe_vectors("velocities", &Atom::velocity);
  describe_vectors("directions", &Atom::direction);
}

template <class Archive>
void describe(const Archive& archive, Journey& journey) {
  if (Archive::reads ? archive.has("dynamics") : !journey.dynamics.empty())
    describe_table(archive, "dynamics", journey.dynamics, [](DynamicsStep& s) {
      return std::tie(s.time, s.energy, s.conserved, s.temperature, s.evaluations);
    });
  if (Archive::reads ? archive.has("scan") : !journey.scan.empty())
    describe_table(archive, "scan", journey.scan,
                   [](ScanStop& s) { return std::tie(s.value, s.energy); });
  describe_if_any(archive, "band", journey.band);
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
  describe_if_stored(archive, "n", orbital.n);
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
  describe_if_any(archive, "small_waves", sphere.small_waves);
}

template <class Archive>
void describe(const Archive& archive, SpinOrbitForm& form) {
  archive("projectors", form.projectors);
  archive("momenta", form.momenta);
  archive("coupling", form.coupling);
  describe_if_any(archive, "charges", form.charges);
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
  archive("spin_orbit", pseudo.spin_orbit);
  describe_if_any(archive, "shells", pseudo.shells);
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
void describe_setting(const Archive& archive, const Setting& setting) {
  constexpr std::array<std::string_view, 9> in_every_version = {
      "xc",          "boundary", "harmonic_frequency",
      "ecut",        "charge",   "spin_polarized",
      "per_orbital", "smearing", "width"};
  const std::size_t slash = setting.attribute.find('/');
  const std::string name(setting.attribute.substr(slash + 1));
  const auto group = slash == std::string::npos
                         ? archive
                         : archive.part(std::string(setting.attribute.substr(0, slash)));
  visit_place(setting.place, [&]<class Member, class T>(Member& member, const T& /*sample*/) {
    if constexpr (!std::is_same_v<T, std::filesystem::path>) {
      if (group && std::ranges::count(in_every_version, setting.key) > 0)
        return (*group)(name, member);
      if (group) describe_if_stored(*group, name, member);
    }
  });
}

template <class Archive>
void describe(const Archive& archive, Calculation& calculation) {
  describe(archive, calculation.structure);
  std::vector<Pseudopotential> pseudos;
  std::vector<int> species;  // left out if all are plain elements
  for (const auto& [key, pseudo] : calculation.pseudopotentials)
    pseudos.push_back(pseudo), species.push_back(key);
  if (std::ranges::equal(species, pseudos, {}, {}, &Pseudopotential::element)) species.clear();
  for (Pseudopotential& pseudo : pseudos) {
    if (!calculation.model.spin_orbit) pseudo.spin_orbit.reset();
  }
  archive("pseudopotentials", pseudos);
  describe_if_any(archive, "species", species);

  Deck deck;
  deck.calculation = {{}, {}, calculation.model, calculation.basis, calculation.electrons};
  auto& [structure, pseudopotentials, model, basis, electrons] = deck.calculation;
  DeckOverrides none;
  for (const Section& section : settings_of(deck, none)) {
    for (const Setting& setting : section.settings) {
      if (section.is_of_calculation) describe_setting(archive, setting);
    }
  }
  describe_setting(archive, {.key = "",
                             .place = &model.exchange.skips_flat_points,
                             .attribute = "exchange/skips_flat_points"});
  describe_table(archive, "kpoints", basis.kpoints,
                 [](KPoint& p) { return std::tie(p.k.x(), p.k.y(), p.k.z(), p.weight); });
  describe_if_any(archive, "unweighted_kpoints", basis.unweighted_kpoints);
  describe_if_stored(archive, "find_multiplicity", electrons.find_multiplicity);
  describe_if_stored(archive, "counts_surplus", electrons.counts_surplus);
  describe_if_stored(archive, "singlets_only", electrons.singlets_only);
  describe_if_stored(archive, "find_magnetic_order", electrons.find_magnetic_order);
  if constexpr (Archive::reads) {
    for (std::size_t i = 0; i < pseudos.size(); ++i)
      pseudopotentials[i < species.size() ? species[i] : pseudos[i].element] = pseudos[i];
    structure = std::move(calculation.structure);
    calculation = std::move(deck.calculation);
  }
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

template <class Archive>
void describe(const Archive& archive, Populations& populations) {
  archive("charges", populations.charges);
  archive("spins", populations.spins);
}

template <class Archive>
void describe(const Archive& archive, ShellOccupations& found) {
  archive("atom", found.atom);
  archive("shell", found.shell);
  archive("u", found.u);
  archive("matrices", found.matrices);
  describe_if_any(archive, "imaginary", found.imaginary);
}

template <class Archive>
void describe(const Archive& archive, SurfaceLevels& surface) {
  archive("axis", surface.axis);
  archive("potential", surface.potential);
  archive("vacuum_levels", surface.vacuum_levels);
  if constexpr (Archive::reads)
    archive.require(surface.axis >= 0 && surface.axis < 3, "axis", "is out of range");
}

/// All but `miller` and `coefficients`, whose rows are spread over the ranks.
template <class Archive>
void describe(const Archive& archive, OrbitalBlock& block) {
  archive("k", block.kpoint.k);
  archive("weight", block.kpoint.weight);
  archive("spin", block.spin);
  describe_if_stored(archive, "components", block.components);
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
  for (const auto& [name, part] : stored_parts) describe_if_any(archive, name, state.*part);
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
  archive("spin_squared", state.spin_squared);
  describe_if_stored(archive, "spin_sought_with", state.spin_sought_with);
  describe_if_any(archive, "unweighted_blocks", state.unweighted_blocks);
  describe(archive, state.journey);
  archive("hirshfeld", state.hirshfeld);
  archive("lowdin", state.lowdin);
  describe_if_any(archive, "hubbard", state.hubbard);
  archive("surface", state.surface);
  archive("magnetization_vector", state.magnetization_vector);
  describe_if_any(archive, "moment_vectors", state.moment_vectors);
}

}  // namespace orthowave::detail
