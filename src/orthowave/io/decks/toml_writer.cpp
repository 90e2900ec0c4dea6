#include "orthowave/io/decks/toml_writer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <sstream>

#include "orthowave/basis/brillouin_zone.hpp"
#include "orthowave/basis/grid.hpp"
#include "orthowave/io/decks/toml_value.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/elements.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

template <class T>
std::string toml_of(const T& value) {
  if constexpr (NamedChoice<T>) {
    return toml_of(to_string(value));
  } else if constexpr (std::is_convertible_v<T, std::string_view>) {
    std::ostringstream text;
    text << toml::toml_formatter(toml::value(std::string(value)),
                                 toml::format_flags::allow_unicode_strings);
    return text.str();
  } else if constexpr (std::is_arithmetic_v<T>) {
    return fmt::format("{}", value);
  } else {
    return fmt::format("[{}]", fmt::join(value.data(), value.data() + value.size(), ", "));
  }
}

/// A section, which is left out if it has no keys.
class TomlSection {
 public:
  explicit TomlSection(std::string_view name) : name_(name) {}

  void set_text(std::string_view key, std::string_view text) {
    lines_ += fmt::format("{} = {}\n", key, text);
  }
  template <class T>
  void set(std::string_view key, const T& value) {
    set_text(key, toml_of(value));
  }
  template <class T>
  void set(std::string_view key, const std::optional<T>& value) {
    if (value) set(key, *value);
  }
  /// Unless the member has its default.
  template <class Options, class T>
  void set(std::string_view key, const Options& options, T Options::*member) {
    if (options.*member != Options().*member) set(key, options.*member);
  }

  std::string text() const {
    return lines_.empty() ? "" : fmt::format("\n[{}]\n{}", name_, lines_);
  }

 private:
  std::string_view name_;
  std::string lines_;
};

std::string toml_of_path(const std::filesystem::path& path, const std::filesystem::path& output) {
  if (path.is_absolute()) return toml_of(path.string());
  const auto folder = std::filesystem::absolute(output).parent_path();
  const auto relative =
      std::filesystem::proximate(std::filesystem::absolute(path).parent_path(), folder);
  return toml_of((relative / path.filename()).string());
}

std::string toml_of_system(const Structure& structure) {
  std::string cell, atoms;
  for (int i = 0; i < 3; ++i) {
    const Vector3 v = structure.cell.vectors().col(i) / units::angstrom;
    cell += fmt::format("  [{:.10f}, {:.10f}, {:.10f}],\n", v[0], v[1], v[2]);
  }
  std::vector<double> masses;
  std::array<std::vector<std::size_t>, 4> fixed;  // along each axis alone, and along all
  for (const Atom& atom : structure.atoms) {
    const Vector3 r = atom.position / units::angstrom;
    atoms += fmt::format("{:2} {:15.10f} {:15.10f} {:15.10f}\n", element_symbol(atom.element), r[0],
                         r[1], r[2]);
    masses.push_back(mass_of(atom));
    const bool is_held = std::ranges::count(atom.fixed, true) == 3;
    for (int axis = 0; axis < 4; ++axis) {
      if (axis == 3 ? is_held : atom.fixed[axis] && !is_held) fixed[axis].push_back(masses.size());
    }
  }
  TomlSection system("system");
  system.set_text("cell", fmt::format("[\n{}]", cell));
  system.set_text("atoms", fmt::format("\"\"\"\n{}\"\"\"", atoms));
  for (int axis = 0; axis < 4; ++axis) {
    if (!fixed[axis].empty())
      system.set(std::array{"fixed_x", "fixed_y", "fixed_z", "fixed"}[axis], fixed[axis]);
  }
  if (std::ranges::any_of(structure.atoms, &Atom::mass)) system.set("masses", masses);
  return system.text().substr(1);
}

std::string toml_of_model(const Model& model) {
  TomlSection section("model");
  section.set("xc", model.xc);
  section.set("boundary", model.boundary);
  section.set("harmonic_frequency", model, &Model::harmonic_frequency);
  section.set("dispersion", model, &Model::dispersion);
  section.set("three_body", model, &Model::three_body);
  const ExactExchange& exchange = model.exchange;
  section.set("exact_exchange", exchange.fraction);
  section.set("screening", exchange.screening);
  section.set("divergence", exchange, &ExactExchange::divergence);
  section.set("gamma_extrapolation", exchange, &ExactExchange::extrapolation);
  section.set("q_grid", exchange.q_grid);
  section.set("ecutfock", exchange, &ExactExchange::ecut);
  return section.text();
}

std::string toml_of_basis(const BasisSettings& basis) {
  TomlSection section("basis");
  section.set("ecut", basis.ecut);
  section.set("ecutrho", basis, &BasisSettings::ecutrho);
  section.set("fft_grid", basis.fft_grid);
  section.set("symmetry", basis, &BasisSettings::symmetry);
  if (const auto grid = grid_of(basis.kpoints); grid && basis.unweighted_kpoints.empty()) {
    if (basis.kpoints.size() > 1 || !grid->shift.isZero(0)) section.set("kpoints", grid->divisions);
    if (!grid->shift.isZero(0)) section.set("kshift", grid->shift);
    return section.text();
  }
  std::string rows;
  for (const auto& [k, weight] : basis.kpoints)
    rows += fmt::format("  [{}, {}, {}, {}],\n", k[0], k[1], k[2], weight);
  for (const Vector3& k : basis.unweighted_kpoints)
    rows += fmt::format("  [{}, {}, {}, 0],\n", k[0], k[1], k[2]);
  section.set_text("kpoints", fmt::format("[\n{}]", rows));
  return section.text();
}

std::string toml_of_electrons(const Electrons& electrons, const std::vector<Atom>& atoms) {
  TomlSection section("electrons");
  section.set("charge", electrons, &Electrons::charge);
  section.set("multiplicity", electrons.multiplicity);
  if (electrons.find_multiplicity && !electrons.multiplicity)
    section.set_text("multiplicity", "\"auto\"");
  section.set("magnetization", electrons.magnetization);
  section.set("spin_polarized", electrons, &Electrons::spin_polarized);
  section.set("count", electrons.count);
  section.set("per_orbital", electrons, &Electrons::per_orbital);
  section.set("smearing", electrons, &Electrons::smearing);
  if (electrons.smearing != Smearing::none) section.set("width", electrons.width);
  section.set("bands", electrons.bands);
  std::vector<double> moments;
  for (const Atom& atom : atoms) moments.push_back(atom.moment);
  if (std::ranges::any_of(atoms, &Atom::moment)) section.set("moments", moments);
  return section.text();
}

std::string toml_of_pseudopotentials(const Pseudopotentials& pseudopotentials,
                                     const std::filesystem::path& output) {
  TomlSection section("pseudopotentials");
  for (const auto& [element, pseudo] : pseudopotentials) {
    const std::string entry = toml_of(pseudo.source.substr(0, pseudo.source.find(" in ")));
    const bool is_of_table =
        pseudo.source != pseudo.file && lowercase(pseudo.source).starts_with("gth");
    const std::string file = pseudo.file.empty() ? "" : toml_of_path(pseudo.file, output);
    section.set_text(element_symbol(element),
                     file.empty()  ? entry
                     : is_of_table ? fmt::format("{{ file = {}, name = {} }}", file, entry)
                                   : file);
  }
  return section.text();
}

std::string toml_of_solver(const Deck& deck, const std::filesystem::path& output) {
  const SolverOptions& solver = deck.solver;
  TomlSection section("solver");
  section.set("method", solver, &SolverOptions::method);
  section.set("tolerance", solver, &SolverOptions::tolerance);
  section.set("max_iterations", solver.max_iterations);
  section.set("start", solver, &SolverOptions::start);
  section.set("seed", solver, &SolverOptions::seed);
  section.set("orbitals", solver, &SolverOptions::orbitals);
  section.set("threads", solver, &SolverOptions::threads);
  section.set("forces", solver, &SolverOptions::forces);
  section.set("stress", solver, &SolverOptions::stress);
  section.set("mixing", solver, &SolverOptions::mixing);
  section.set("kerker", solver.kerker);
  if (!deck.output.empty()) section.set_text("output", toml_of_path(deck.output, output));
  if (!deck.restart.empty()) section.set_text("restart", toml_of_path(deck.restart, output));
  return section.text();
}

std::string toml_of_relax(const RelaxOptions& relax) {
  TomlSection section("relax");
  section.set("force_tolerance", relax, &RelaxOptions::force_tolerance);
  section.set("max_steps", relax, &RelaxOptions::max_steps);
  section.set("cell", relax, &RelaxOptions::cell);
  if (relax.pressure != 0) section.set("pressure", relax.pressure / units::gigapascal);
  if (relax.stress_tolerance != RelaxOptions().stress_tolerance)
    section.set("stress_tolerance", relax.stress_tolerance / units::gigapascal);
  return section.text();
}

}  // namespace

std::string toml_of_physics(const Calculation& calculation, const std::filesystem::path& output) {
  return toml_of_model(calculation.model) + toml_of_basis(calculation.basis) +
         toml_of_electrons(calculation.electrons, calculation.structure.atoms) +
         toml_of_pseudopotentials(calculation.pseudopotentials, output);
}

std::string toml_deck_with(const Deck& deck, const Structure& structure,
                           const std::filesystem::path& output) {
  Calculation calculation = deck.calculation;
  // A grid that was given is given up as in a relaxation: when it no longer holds the density.
  std::optional<GridShape>& grid = calculation.basis.fft_grid;
  if (grid && structure.cell.vectors() != calculation.structure.cell.vectors() &&
      !holds_density(*grid, structure.cell, calculation.basis.ecut))
    grid.reset();
  calculation.structure = structure;
  return toml_of_system(structure) + toml_of_physics(calculation, output) +
         toml_of_solver(deck, output) + toml_of_relax(deck.relax);
}

}  // namespace orthowave::detail
