// What a reader has found, before defaults fill the gaps.
#pragma once

#include "orthowave/io/deck.hpp"
#include "orthowave/io/geometry.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {

/// For a crystal that may be a metal or not. A Gaussian this narrow leaves an insulator alone.
inline constexpr Smearing default_smearing = Smearing::gaussian;
inline constexpr double default_width = 0.005;
inline constexpr double default_kspacing = 0.2 / units::angstrom;

/// Throws InputError for more points than the limit.
std::vector<KPoint> limited_kpoint_grid(const std::array<int, 3>& divisions,
                                        const Vector3& shift = Vector3::Zero());

/// Parts the points by whether they have a weight. Throws InputError if none has.
void set_kpoints(const std::vector<KPoint>& points, BasisSettings& basis);

struct DeckDraft {
  std::string file;
  /// Its structure is unset, its ecut is 0 unless given, and it has just the named
  /// pseudopotentials.
  Deck deck = {};
  Geometry geometry = {};
  double vacuum = 7;  ///< bohr on each side, when there is no cell
  std::optional<std::string> xc = {};
  std::optional<Boundary> boundary = {};
  std::optional<double> kspacing = {};  ///< 1/bohr
  bool is_bare = false;                 ///< a structure alone, which leaves every choice to us
  bool completes_kpoints = false;       ///< by the symmetry of the lattice
  bool has_kpoint_images = false;       ///< among which k and −k are still apart

  bool has_element(int element) const;
  /// By a name as users write it, which may ask for dispersion too. "input" is the geometry's.
  void set_functional(std::string name);
};

/// Chooses whatever was not given, and records each choice and each warning in the notes.
Deck complete_deck(DeckDraft draft, const DeckOverrides& overrides = {});

/// Of a structure file. It is 1 for any other input, and for one that cannot be read.
int count_frames(const std::filesystem::path& path);

/// A `family` of pseudopotentials stands in for those that the input names.
DeckDraft parse_toml_deck(std::string_view text, const std::filesystem::path& path,
                          const std::filesystem::path& family = {});
bool looks_like_pw_input(std::string_view text);
DeckDraft parse_pw_input(std::string_view text, const std::filesystem::path& path,
                         const std::filesystem::path& family = {});
std::string pw_input_with(const Deck& deck, const std::filesystem::path& path,
                          const Structure& structure, const std::filesystem::path& output);

}  // namespace orthowave::detail
