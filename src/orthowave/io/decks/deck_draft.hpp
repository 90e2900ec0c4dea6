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

/// A number without a unit is in hartree. From these on, it can only be meant in eV.
inline constexpr double doubtful_ecut = 200, doubtful_width = 0.04;
[[noreturn]] void refuse_missing_unit(std::string_view name, double value);

/// What an input has settled, where the calculation's own value does not show that.
struct Stated {
  bool cutoff = false;  ///< and not only carried by a structure that we wrote
  bool kpoints = false;
  bool smearing = false, width = false;
  bool spin = false;  ///< so that it gets neither moments nor a search
  bool dispersion = false;
};

struct DeckDraft {
  std::string file;
  /// Its structure is unset, its ecut is 0 unless given, and it has just the named
  /// pseudopotentials.
  Deck deck = {};
  Geometry geometry = {};
  Stated stated = {};
  std::optional<double> vacuum = {};  ///< bohr on each side, when there is no cell
  std::optional<std::string> xc = {};
  std::string family = {};  ///< a built-in one, for the elements without a pseudopotential
  std::optional<Boundary> boundary = {};
  std::optional<double> kspacing = {};  ///< 1/bohr
  bool completes_kpoints = false;       ///< by the symmetry of the lattice
  bool has_kpoint_images = false;       ///< among which k and −k are still apart
  bool ecut_lacks_unit = false, width_lacks_unit = false;

  bool has_element(int element) const;
  /// By a name as users write it, which may ask for dispersion too. "input" keeps the input's.
  void set_functional(std::string name);
};

/// What a deck or the flags give anew, so that the geometry file's own and all that was chosen to
/// suit it do not count.
struct Replaced {
  explicit Replaced(const DeckOverrides& overrides);
  bool functional, pseudopotentials, cell = false;
};

/// The method and the task of a Gaussian or ORCA job, or the settings of a structure that we wrote.
/// `path` is the geometry file's. Throws InputError for a method that is not available.
void take_settings_of_geometry(const std::filesystem::path& path, const Replaced& replaced,
                               DeckDraft& draft);

/// Chooses whatever was not given, and records each choice and each warning in the notes.
Deck complete_deck(DeckDraft draft, const DeckOverrides& overrides = {});

/// Makes the cutoffs that `overrides` lead to no lower than those of `deck`.
void share_cutoffs(const Deck& deck, DeckOverrides& overrides);

/// The frames of a structure file, which is read once for all of them.
class InputFrames {
 public:
  explicit InputFrames(const std::filesystem::path& path);
  InputFrames(const InputFrames&) = delete;
  InputFrames& operator=(const InputFrames&) = delete;

  /// It is 1 for any other input, and for one that cannot be read.
  int count() const { return count_; }
  /// From 1.
  Deck read(int frame, DeckOverrides overrides) const;

 private:
  std::string file_, text_;
  std::vector<std::function<Geometry()>> frames_;  // which refer to those
  int count_ = 1;
};

/// The overrides only tell which parts are not to be read.
/// `carried` has the settings of a structure that we wrote, if the deck lists its atoms.
DeckDraft parse_toml_deck(std::string_view text, const std::filesystem::path& path,
                          const DeckOverrides& overrides = {}, std::string_view carried = {});
bool looks_like_pw_input(std::string_view text);
/// A `family` of pseudopotentials stands in for those that the input names.
DeckDraft parse_pw_input(std::string_view text, const std::filesystem::path& path,
                         const std::filesystem::path& family = {});
std::string pw_input_with(const Deck& deck, const std::filesystem::path& path,
                          const Structure& structure, const std::filesystem::path& output);

}  // namespace orthowave::detail
