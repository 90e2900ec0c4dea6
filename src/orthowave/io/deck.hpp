// The way in: a TOML deck, a bare geometry or a pw.x input becomes a complete calculation.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "orthowave/ground_state/bands.hpp"
#include "orthowave/ground_state/calculation.hpp"
#include "orthowave/io/geometry.hpp"

namespace orthowave {

/// Levels to find in the potential of the ground state.
struct BandRequest {
  BandPath path;
  std::optional<int> count = {};
  /// For a density of states: the points with their weights and images. Empty for a mere path.
  std::vector<KPoint> zone = {};
  bool tetrahedra = false;  ///< whether that is to interpolate between the points
  /// The smearing and its width, if the levels are to have a Fermi level of their own.
  std::optional<std::pair<Smearing, double>> occupations = {};
};

struct Deck {
  Calculation calculation;
  SolverOptions solver;
  RelaxOptions relax;
  std::filesystem::path output;           ///< empty if none is asked for
  std::filesystem::path restart;          ///< empty if none is asked for
  std::string text;                       ///< the input as read, kept with the results
  std::vector<std::string> notes;         ///< defaults that were chosen, and warnings
  std::optional<BandRequest> bands = {};  ///< from pw.x's calculation = 'bands' or 'nscf'
  Task task = {};                         ///< what the input asks of `orthowave run`
  bool single_point = false;              ///< which overrules that
  std::vector<std::filesystem::path> other_files = {};  ///< that it named, and that were read
  DynamicsOptions dynamics = {};
  bool wants_restart = false;  ///< by pw.x's restart_mode
};

/// Settings that win over those of the input, before the remaining defaults are chosen.
struct DeckOverrides {
  std::optional<double> ecut = {};
  std::optional<double> ecutrho = {};
  std::optional<std::string> xc = {};
  std::optional<double> charge = {};
  std::optional<int> multiplicity = {};
  bool find_multiplicity = false;
  std::optional<std::array<int, 3>> kpoints = {};  ///< the divisions of a Γ-centred grid
  std::optional<double> kspacing = {};             ///< 1/bohr, with the factor 2π
  std::optional<Smearing> smearing = {};
  std::optional<double> width = {};
  std::filesystem::path pseudo = {};  ///< for all elements: a folder, "gth" or "nlcc"
  std::optional<Dispersion> dispersion = {};
  bool three_body = false;
  std::optional<double> exact_exchange = {};  ///< the fraction
  std::optional<double> screening = {};       ///< 1/bohr
  std::optional<double> magnetization = {};
  bool keeps_rounded_atoms = false;  ///< where they would be moved to have their symmetry exactly
  std::optional<Vector3> field = {};
  std::optional<std::string> solvent = {};
  std::optional<int> frame = {};  ///< of a structure file, from 1
  /// Of the other inputs, whose energies may be subtracted. A cutoff that is chosen is no lower.
  double least_ecut = 0, least_ecutrho = 0;
  bool ecut_lacks_unit = false, width_lacks_unit = false;  ///< so that they may be meant in eV
  std::optional<Boundary> boundary = {};
  bool dipole_correction = false;
  std::optional<std::string> hubbard = {};
  std::optional<HubbardProjectors> hubbard_projectors = {};
  bool noncollinear = false, spin_orbit = false;
};

/// Reads a file of any supported kind, with the files that it names. Throws InputError.
Deck read_deck(const std::filesystem::path& path, const DeckOverrides& overrides = {});

/// The same for a TOML deck in memory. `path` names it in messages and anchors its relative paths.
Deck parse_deck(const std::string& text, const std::filesystem::path& path = "deck.toml");

/// The input at `path`, which gave `deck`, with another structure and all overrides. An `output`
/// that is named like a deck or a structure file gets that format instead. Throws InputError if the
/// format cannot hold the calculation.
std::string input_with_structure(const Deck& deck, const std::filesystem::path& path,
                                 const Structure& structure, const std::filesystem::path& output);

}  // namespace orthowave
