#include "orthowave/io/results/plain_text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>

#include "orthowave/energy/solvent/solvents.hpp"
#include "orthowave/io/names.hpp"
#include "orthowave/parallel/row_algebra.hpp"
#include "orthowave/structure/elements.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

std::string in_both_units(double energy) {
  return fmt::format("{:.6f} hartree ({:.3f} eV)", energy, energy / units::electronvolt);
}

std::string levels_of(const GroundState& state) {
  constexpr std::size_t most_blocks = 4;
  std::string text;
  for (std::size_t b = 0; b < std::min(state.blocks.size(), most_blocks); ++b) {
    const OrbitalBlock& block = state.blocks[b];
    text += "\nOrbital energies in hartree (and electrons)";
    if (state.density.cols() == 2) text += block.spin == 0 ? ", spin up" : ", spin down";
    if (block.kpoint.weight < 1)
      text += fmt::format(", k = {:.4f}",
                          fmt::join(block.kpoint.k.data(), block.kpoint.k.data() + 3, " "));
    for (Eigen::Index j = 0; j < block.eigenvalues.size(); ++j) {
      text += fmt::format("{}{:11.6f} ({:.2f})", j % 5 == 0 ? "\n" : "", block.eigenvalues[j],
                          block.occupations[j]);
    }
    text += "\n";
  }
  const std::size_t others = state.blocks.size() - std::min(state.blocks.size(), most_blocks) +
                             state.unweighted_blocks.size();
  if (others > 0) text += fmt::format("(--json has the other {} blocks)\n", others);
  return text;
}

std::string properties_of(const GroundState& state) {
  std::string text;
  if (state.gap)
    text += fmt::format("HOMO-LUMO gap   {:.3f} hartree ({:.2f} eV)\n", *state.gap,
                        *state.gap / units::electronvolt);
  if (state.fermi_level)
    text += fmt::format("Fermi level     {}\n", in_both_units(*state.fermi_level));
  if (state.fermi_level_down)
    text += fmt::format("  of spin down  {}\n", in_both_units(*state.fermi_level_down));
  const auto in_brackets = [](const Vector3& v) {
    return fmt::format("  ({:7.4f}, {:7.4f}, {:7.4f})", v[0], v[1], v[2]);
  };
  const std::optional<Vector3>& vector = state.magnetization_vector;
  if (state.density.cols() > 1)
    text += fmt::format("Magnetization   {:.4f} (absolute {:.4f}){}\n", state.magnetization,
                        state.absolute_magnetization, vector ? in_brackets(*vector) : "");
  if (state.density.cols() == 2 && state.spin_squared)
    text += fmt::format("<S²>            {:.4f}\n", *state.spin_squared);
  for (Eigen::Index a = 0; a < state.moments.size(); ++a)
    text += fmt::format("{:5} {:2} {:13.4f}{}\n", a + 1,
                        element_symbol(state.structure.atoms[a].element),
                        vector ? std::abs(state.moments[a]) : state.moments[a],
                        vector ? in_brackets(state.moment_vectors.col(a)) : "");
  if (state.dipole) {
    const Vector3 dipole = *state.dipole / units::debye;
    text += fmt::format("Dipole          {:.4f} debye ({:.4f}, {:.4f}, {:.4f})\n", dipole.norm(),
                        dipole[0], dipole[1], dipole[2]);
  }
  if (const auto levels = state.surface ? state.surface->vacuum_levels : std::nullopt) {
    for (int side = 0; side < 2; ++side)
      text += fmt::format("Work function   {} {}, from a vacuum level of {:.6f}\n",
                          in_both_units((*levels)[side] - filled_up_to(state)),
                          side == 0 ? "below" : "above", (*levels)[side]);
  }
  for (const auto& rows : {population_rows(state), hubbard_rows(state)}) {
    if (!rows.empty()) text += "\n" + markdown_table(rows);
  }
  if (state.forces) text += "\nForces in hartree/bohr\n";
  for (Eigen::Index a = 0; state.forces && a < state.forces->cols(); ++a) {
    text += fmt::format("{:5} {:2} {}\n", a + 1, element_symbol(state.structure.atoms[a].element),
                        three_numbers(state.forces->col(a)));
  }
  if (state.stress) {
    text += fmt::format("\nStress in hartree/bohr³ (pressure {:.3f} GPa)\n",
                        -state.stress->trace() / 3 / units::gigapascal);
    for (int row = 0; row < 3; ++row) text += three_numbers(state.stress->col(row)) + "\n";
  }
  return text;
}

/// ", 1:3d, 1:4s", by their atoms from 1.
std::string names_of_shells(const auto& projections) {
  std::string names;
  for (const auto& projection : projections)
    names += fmt::format(", {}:{}", projection.atom + 1, projection.shell);
  return names;
}

std::string fat_bands_of(const Bands& bands, const BandPath& path) {
  std::string text =
      fmt::format("# distance (1/bohr), level (hartree), and its weight in atom:shell{}{}\n",
                  names_of_shells(bands.projections),
                  bands.spins.empty() ? "" : "; then the x, y and z of its spin <σ>");
  for (std::size_t spin = 0; spin < bands.levels.size(); ++spin) {
    for (Eigen::Index band = 0; band < bands.levels[spin].rows(); ++band) {
      text += fmt::format("\n# band {}{}\n", band + 1,
                          bands.levels.size() == 1 ? ""
                          : spin == 0              ? ", spin up"
                                                   : ", spin down");
      for (Eigen::Index i = 0; i < std::ssize(bands.kpoints); ++i) {
        text += fmt::format("{:9.6f} {:10.6f}", path.distances[i], bands.levels[spin](band, i));
        for (const BandProjection& projection : bands.projections)
          text += fmt::format(" {:6.4f}", projection.weights[spin](band, i));
        for (const Eigen::MatrixXd& along : bands.spins)
          text += fmt::format(" {:7.4f}", along(band, i));
        text += "\n";
      }
    }
  }
  return text;
}

std::string name_of(const Model& model) {
  std::string name = model.xc;
  if (model.exchange.fraction)
    name += fmt::format(" with {:g} of exact exchange", *model.exchange.fraction);
  if (model.dispersion != Dispersion::none)
    name += fmt::format(" and {}{}", to_string(model.dispersion),
                        model.three_body ? " with triples" : "");
  if (!model.hubbard.empty()) name += ", with U on " + model.hubbard;
  if (model.spin_orbit) name += ", with spin-orbit coupling";
  if (model.sawtooth.corrects_dipole) name += ", with a dipole correction";
  if (has_solvent(model)) name += ", in the solvent " + model.solvent;
  return name;
}

}  // namespace

std::string status_words(Termination status) {
  return status == Termination::converged ? "Converged"
                                          : fmt::format("NOT CONVERGED ({})", to_string(status));
}

std::string three_numbers(const Vector3& v) {
  return fmt::format("{:14.8f} {:14.8f} {:14.8f}", v[0], v[1], v[2]);
}

std::string text_of(const Calculation& calculation, const Plan& sizes) {
  std::map<int, int> counts;
  for (const Atom& atom : calculation.structure.atoms) ++counts[atom.species()];
  std::string text;
  for (const auto& [species, count] : counts) {
    text += fmt::format("{:11}{} {} ({})\n", text.empty() ? "Atoms" : "", count,
                        species_name(species), calculation.pseudopotentials.at(species).source);
  }
  const Vector3 lengths = calculation.structure.cell.vectors().colwise().norm() / units::angstrom;
  text +=
      fmt::format("Cell       {:.3f} Å, {}\n", fmt::join(lengths.data(), lengths.data() + 3, " × "),
                  to_string(calculation.model.boundary));
  if (!sizes.space_group.empty())
    text += fmt::format("Symmetry   {}, with {} operation{} in use\n", sizes.space_group,
                        sizes.operations, sizes.operations == 1 ? "" : "s");
  text += fmt::format("Electrons  {:g} in {} {} at {} k-point{}, {}\n", sizes.electrons,
                      fmt::join(sizes.orbitals, " + "),
                      calculation.model.has_spinors() ? "spinors"
                      : sizes.real_orbitals           ? "real orbitals"
                                                      : "complex orbitals",
                      sizes.kpoints, sizes.kpoints == 1 ? "" : "s", name_of(calculation.model));
  const BasisSettings& basis = calculation.basis;
  text += fmt::format(
      "Basis      {} plane waves to {:g} hartree, {}grid {}\n", sizes.plane_waves, basis.ecut,
      basis.field_ecut() > 1.001 * basis.ecut ? fmt::format("density to {:g}, ", basis.ecutrho)
                                              : "",
      fmt::join(sizes.grid, " × "));
  text += fmt::format("Resources  {} thread{} and about {:.0f} MB for each process\n",
                      sizes.threads, sizes.threads == 1 ? "" : "s", sizes.bytes / 1e6);
  for (const auto& [name, bytes] : sizes.memory_parts) {
    if (bytes >= 0.1 * sizes.bytes) text += fmt::format("{:15.0f} MB for {}\n", bytes / 1e6, name);
  }
  for (const std::string& note : sizes.notes) text += fmt::format("* {}\n", note);
  return text;
}

std::string text_of(const GroundState& state) {
  std::string text = "\nEnergy in hartree\n";
  for (const auto& [name, term] : energy_term_names) {
    if (state.energy.*term != 0) text += fmt::format("  {:20}{:18.9f}\n", name, state.energy.*term);
  }
  text += fmt::format("  {:20}{:18.9f}{}\n", "total", state.energy.total(),
                      state.fermi_level ? "  (free energy)" : "");
  text += levels_of(state) + "\n" + properties_of(state);
  const Timings& seconds = state.seconds;
  text += fmt::format(
      "\nTime {:.2f} s: set-up {:.2f}, start {:.2f}, iterations {:.2f}, properties {:.2f}\n",
      seconds.total(), seconds.setup, seconds.start, seconds.iterations, seconds.properties);
  for (const std::string& note : state.notes) text += fmt::format("* {}\n", note);
  return text +
         fmt::format(
             "{}: {} iterations of {}, {} evaluations, residual {:.1e}, feasibility {:.1e}\n",
             status_words(state.status), state.iterations, to_string(state.method),
             state.evaluations, state.residual, state.feasibility);
}

std::vector<std::vector<std::string>> comparison_rows(const Comparisons& comparisons) {
  std::vector<std::vector<std::string>> rows = {
      {"system", "plane waves", "orbitals", "method", "starting energy (hartree)",
       "energy (hartree)", "residual (hartree)", "iterations", "applications of H",
       "error of orthonormality", "energy above the lowest (relative)", "time (seconds)",
       "converged"}};
  const auto fixed = [](double value, int digits) { return fmt::format("{:.{}f}", value, digits); };
  const auto rough = [](double value) { return fmt::format("{:.0e}", value); };
  for (const auto& [name, table] : comparisons) {
    for (const MethodRecord& r : table.methods) {
      rows.push_back({name, std::to_string(table.state.plane_waves),
                      std::to_string(table.state.orbitals), std::string(to_string(r.method)),
                      fixed(r.initial_energy, 4), fixed(r.energy, 9), rough(r.residual),
                      fixed(r.iterations, 1), fixed(r.evaluations, 1), rough(r.feasibility),
                      rough(r.error), fixed(r.seconds, 2),
                      fmt::format("{} of {}", r.converged, table.starts)});
    }
  }
  if (comparisons.size() > 1) return rows;

  // One system reads best with the methods side by side.
  std::vector<std::vector<std::string>> turned(rows.front().size());
  for (const auto& row : rows) {
    for (std::size_t c = 0; c < row.size(); ++c) turned[c].push_back(row[c]);
  }
  std::rotate(turned.begin(), turned.begin() + 3, turned.begin() + 4);
  return turned;
}

std::vector<std::vector<std::string>> population_rows(const GroundState& state) {
  if (!state.hirshfeld || !state.lowdin) return {};
  std::vector<std::vector<std::string>> rows = {{"atom"}};
  for (const Atom& atom : state.structure.atoms)
    rows.push_back({fmt::format("{} {}", rows.size(), element_symbol(atom.element))});
  const auto add = [&](const char* heading, const Eigen::VectorXd& values) {
    rows[0].emplace_back(heading);
    for (std::size_t a = 1; a < rows.size(); ++a)
      rows[a].push_back(a <= static_cast<std::size_t>(values.size())
                            ? fmt::format("{:+.3f}", values[static_cast<Eigen::Index>(a) - 1])
                            : "");
  };
  add("Hirshfeld charge", state.hirshfeld->charges);
  add("Löwdin charge", state.lowdin->charges);
  if (state.density.cols() == 1) return rows;
  add("Hirshfeld spin", state.hirshfeld->spins);
  add("Löwdin spin", state.lowdin->spins);
  return rows;
}

std::vector<std::vector<std::string>> hubbard_rows(const GroundState& state) {
  if (state.hubbard.empty()) return {};
  std::vector<std::vector<std::string>> rows = {
      {"Hubbard shell", "U (eV)", "spin", "electrons", "eigenvalues of the occupations"}};
  for (const auto& [atom, shell, u, matrices, imaginary] : state.hubbard) {
    for (int spin = 0; const Eigen::MatrixXd& matrix : matrices) {
      Eigen::MatrixXcd whole = matrix;
      if (imaginary.size() == matrix.size()) whole.imag() = imaginary;
      const Eigen::ArrayXd values = RowAlgebra<Complex>().diagonalize(whole).values.reverse();
      rows.push_back(
          {fmt::format("{} {} {}", atom + 1, element_symbol(state.structure.atoms.at(atom).element),
                       shell),
           fmt::format("{:g}", u / units::electronvolt),
           imaginary.size() > 0   ? "both"
           : matrices.size() == 1 ? "each"
           : spin++ == 0          ? "up"
                                  : "down",
           fmt::format("{:.3f}", matrix.trace()),
           fmt::format("{:.3f}", fmt::join(values.data(), values.data() + values.size(), " "))});
    }
  }
  return rows;
}

std::string markdown_table(std::vector<std::vector<std::string>> rows) {
  std::vector<std::size_t> widths(rows.front().size());
  for (const auto& row : rows) {
    for (std::size_t c = 0; c < row.size(); ++c) widths[c] = std::max(widths[c], row[c].size());
  }
  std::vector<std::string>& rule = *rows.emplace(rows.begin() + 1);
  for (const std::size_t width : widths) rule.emplace_back(width, '-');

  std::string text;
  for (const auto& row : rows) {
    for (std::size_t c = 0; c < row.size(); ++c)
      text += c == 0 ? fmt::format("| {:<{}} ", row[c], widths[c])
                     : fmt::format("| {:>{}} ", row[c], widths[c]);
    text += "|\n";
  }
  return text;
}

std::string text_of(const Comparisons& comparisons) {
  std::string text = markdown_table(comparison_rows(comparisons)) + "\n";
  for (const auto& [name, comparison] : comparisons)
    text += fmt::format("{}: {}\n", name, verdict_of(comparison));
  return text;
}

std::string text_of(const CutoffScan& scan, double accuracy) {
  std::string text = "\n    ecut  plane waves           energy  error per atom\n";
  for (const ScanPoint& point : scan.points) {
    text += fmt::format("{:8.1f} {:12} {:16.8f} {:15.1e}{}\n", point.ecut, point.plane_waves,
                        point.energy, point.error, point.converged ? "" : "  NOT CONVERGED");
  }
  if (!scan.ecut)
    return text +
           fmt::format("NOT CONVERGED: the energy had not settled to {:.1e} hartree per atom\n",
                       accuracy);
  return text + fmt::format("ecut = {:g} meets {:.1e} hartree per atom\n", *scan.ecut, accuracy);
}

std::string gap_sentence(const Bands& bands, const BandPath& path, const GroundState& state) {
  const auto gap = band_gap(bands, state);
  if (!gap) return "";
  if (gap->gap == 0) return "There is no gap";
  const auto place = [&](std::size_t i) {
    const Vector3& k = path.kpoints[i].k;
    return path.labels[i].empty() ? fmt::format("({:.3f}, {:.3f}, {:.3f})", k[0], k[1], k[2])
                                  : path.labels[i];
  };
  const std::string size = "The gap is " + in_both_units(gap->gap);
  if (gap->is_direct()) return fmt::format("{}, and direct, at {}", size, place(gap->bottom));
  return fmt::format("{}, and indirect, from {} to {}; the least direct one is {}", size,
                     place(gap->top), place(gap->bottom), in_both_units(gap->direct_gap));
}

std::string text_of(const Bands& bands, const BandPath& path, const GroundState& state) {
  std::string text = fmt::format("# {}Filled up to {}\n", bands.converged ? "" : "NOT CONVERGED. ",
                                 in_both_units(filled_up_to(state)));
  if (const std::string gap = gap_sentence(bands, path, state); !gap.empty())
    text += "# " + gap + "\n";
  for (std::size_t i = 0; i < path.labels.size(); ++i) {
    if (!path.labels[i].empty())
      text += fmt::format("# {} is at {:.6f}\n", path.labels[i], path.distances[i]);
  }
  if (!bands.projections.empty()) return text + fat_bands_of(bands, path);
  text += fmt::format(
      "# distance (1/bohr), k (fractional), levels (hartree{}\n",
      bands.spins.empty() ? "; spin up, then down)" : "). --projected and --json give their spins");
  for (Eigen::Index i = 0; i < std::ssize(bands.kpoints); ++i) {
    const Vector3& k = bands.kpoints[i].k;
    text +=
        fmt::format("{:9.6f} {:9.6f}", path.distances[i], fmt::join(k.data(), k.data() + 3, " "));
    for (const Eigen::MatrixXd& levels : bands.levels) {
      for (const double level : levels.col(i)) text += fmt::format(" {:10.6f}", level);
    }
    text += "\n";
  }
  return text;
}

std::string text_of(const DensityOfStates& dos, double fermi_level) {
  std::string text =
      fmt::format("# Filled up to {}\n# energy (hartree), states per hartree of each spin{}{}\n",
                  in_both_units(fermi_level),
                  dos.projections.empty() ? ""
                  : dos.projections.front().spins.size() > 0
                      ? ", and the same with the x, y and z of their spin in atom:shell"
                      : ", and the same in atom:shell",
                  names_of_shells(dos.projections));
  for (Eigen::Index i = 0; i < dos.energies.size(); ++i) {
    text += fmt::format("{:10.6f}", dos.energies[i]);
    for (const double states : dos.states.row(i)) text += fmt::format(" {:13.6e}", states);
    for (const ProjectedDensity& projection : dos.projections) {
      for (const double states : projection.states.row(i)) text += fmt::format(" {:13.6e}", states);
      for (Eigen::Index axis = 0; axis < projection.spins.cols(); ++axis)
        text += fmt::format(" {:13.6e}", projection.spins(i, axis));
    }
    text += "\n";
  }
  return text;
}

}  // namespace orthowave::detail
