// A pw.x input with another structure, and with what flags have changed. All else stays as it was
// written.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "orthowave/basis/brillouin_zone.hpp"
#include "orthowave/io/decks/toml/toml_writer.hpp"
#include "orthowave/io/espresso/geometry/pw_lattice.hpp"
#include "orthowave/io/espresso/pw_settings.hpp"
#include "orthowave/io/names.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

/// The text of the namelists.
class PwHead {
 public:
  explicit PwHead(std::string text) : text_(std::move(text)) {}

  const std::string& text() const { return text_; }

  /// Removes each "key = values," and "key(i) = values,".
  void erase(std::string_view key) {
    for (std::size_t at = 1; (at = lowercase(text_).find(key, at)) != std::string::npos; ++at) {
      const std::size_t equals = text_.find_first_not_of(" \t():0123456789", at + key.size());
      if (blanks.find(text_[at - 1]) == std::string::npos || equals == std::string::npos ||
          text_[equals] != '=')
        continue;
      text_.erase(
          at,
          std::min(text_.find_first_not_of(" \t,", end_of_values(equals + 1)), text_.size()) - at);
    }
  }

  /// A missing group is added at the end.
  template <class T>
  void set(const std::string& group, std::string_view key, const T& value) {
    erase(key);
    if (opening_of(group) == std::string::npos) text_ += fmt::format("&{}\n/\n", group);
    const std::size_t at = opening_of(group) + 1 + group.size();
    text_.insert(at, fmt::format("\n  {} = {}{}", key, value, text_[at] == '\n' ? "" : "\n"));
  }

 private:
  static constexpr std::string_view blanks = " \t\n,";

  std::size_t opening_of(const std::string& group) const {
    const std::string lower = lowercase(text_);
    std::size_t at = 0;
    while ((at = lower.find('&' + group, at)) != std::string::npos && at > 0) {
      const std::size_t before = lower.find_last_not_of(" \t", at - 1);
      if (before == std::string::npos || lower[before] == '\n') break;
      ++at;
    }
    return at;
  }

  std::size_t end_of_values(std::size_t end) const {
    const std::size_t first = std::min(text_.find_first_not_of(blanks, end), text_.size() - 1);
    if (text_[first] == '\'' || text_[first] == '"') return text_.find(text_[first], first + 1) + 1;
    for (std::string_view rest = std::string_view(text_).substr(end);;
         end = text_.size() - rest.size()) {
      rest.remove_prefix(std::min(rest.find_first_not_of(blanks), rest.size()));
      const std::string_view word = rest.substr(0, rest.find_first_of(" \t\n,/!"));
      rest.remove_prefix(word.size());
      if (!parse_number(word.substr(word.find('*') + 1)) && !parse_logical(word)) return end;
    }
  }

  std::string text_;
};

std::string three_columns(const Vector3& v) {
  return fmt::format("{:16.10f} {:16.10f} {:16.10f}", v[0], v[1], v[2]);
}

/// Returns the card that the cell needs, which is none if it still is a lattice with this number.
std::string set_pw_cell(PwHead& head, const Cell& cell, int ibrav) {
  for (const char* key : {"a", "b", "c", "cosab", "cosac", "cosbc", "celldm"}) head.erase(key);
  if (const auto celldm = celldm_of(cell, ibrav)) {
    for (int i = 5; i >= 0; --i) {
      if (std::abs((*celldm)[i]) > 1e-12)
        head.set("system", fmt::format("celldm({})", i + 1), fmt::format("{:.12f}", (*celldm)[i]));
    }
    return "";
  }
  head.set("system", "ibrav", 0);
  std::string card = "CELL_PARAMETERS angstrom\n";
  for (int i = 0; i < 3; ++i) card += three_columns(cell.vectors().col(i) / units::angstrom) + "\n";
  return card;
}

void set_pw_model(PwHead& head, const Model& model, const Model& written) {
  if (model.xc != written.xc) {
    head.set("system", "input_dft", fmt::format("'{}'", pw_name_of(model.xc)));
    for (const char* key : {"exx_fraction", "screening_parameter"}) head.erase(key);
  }
  if (model.has_spinors() != written.has_spinors()) {
    for (const char* key : {"nspin", "tot_magnetization"}) head.erase(key);
    head.set("system", "noncolin", ".true.");
  }
  if (model.spin_orbit != written.spin_orbit) head.set("system", "lspinorb", ".true.");
  if (model.exchange.fraction) head.set("system", "exx_fraction", *model.exchange.fraction);
  if (model.exchange.screening)
    head.set("system", "screening_parameter", *model.exchange.screening);
  if (model.dispersion == written.dispersion && model.three_body == written.three_body) return;
  head.set("system", "vdw_corr",
           model.dispersion == Dispersion::none ? "'none'"
           : model.dispersion == Dispersion::d2 ? "'grimme-d2'"
                                                : "'grimme-d3'");
  head.set("system", "dftd3_version", model.dispersion == Dispersion::d3bj ? 4 : 3);
  head.set("system", "dftd3_threebody", model.three_body ? ".true." : ".false.");
}

void set_pw_electrons(PwHead& head, const Electrons& electrons, const Electrons& written) {
  if (electrons.charge != written.charge) head.set("system", "tot_charge", electrons.charge);
  if (electrons.multiplicity != written.multiplicity ||
      electrons.magnetization != written.magnetization) {
    const double excess = electrons.magnetization.value_or(electrons.multiplicity.value_or(1) - 1);
    head.erase("tot_magnetization");
    if (excess != 0) head.set("system", "nspin", 2);
    if (excess != 0 || (electrons.spin_polarized && electrons.multiplicity))
      head.set("system", "tot_magnetization", excess);
  }
  if (electrons.smearing == written.smearing && electrons.width == written.width) return;
  if (std::string name(to_string(electrons.smearing)); name.starts_with("tetrahedra")) {
    std::ranges::replace(name, '-', '_');
    return head.set("system", "occupations", fmt::format("'{}'", name));
  }
  const bool is_smeared = electrons.smearing != Smearing::none;
  head.set("system", "occupations", is_smeared ? "'smearing'" : "'fixed'");
  if (is_smeared)
    head.set("system", "smearing", fmt::format("'{}'", to_string(electrons.smearing)));
  head.set("system", "degauss", electrons.width / units::rydberg);
}

/// `written` is what the input says by itself.
void set_pw_flags(PwHead& head, const Deck& deck, const Deck& written) {
  const BasisSettings &basis = deck.calculation.basis, &before = written.calculation.basis;
  if (basis.ecut != before.ecut || basis.ecutrho != before.ecutrho) {
    head.set("system", "ecutwfc", basis.ecut / units::rydberg);
    head.set("system", "ecutrho", basis.ecutrho / units::rydberg);
    for (const char* key : {"nr1", "nr2", "nr3"}) head.erase(key);
  }
  if (basis.symmetry != before.symmetry) head.set("system", "nosym_evc", ".true.");
  set_pw_model(head, deck.calculation.model, written.calculation.model);
  set_pw_electrons(head, deck.calculation.electrons, written.calculation.electrons);
  if (deck.relax.cell != written.relax.cell) {
    head.set("control", "calculation", "'vc-relax'");
    if (lowercase(head.text()).find("&ions") == std::string::npos)
      head.set("ions", "ion_dynamics", "'bfgs'");
    head.set("cell", "cell_dofree", fmt::format("'{}'", to_string(deck.relax.cell)));
  }
  if (deck.relax.pressure != written.relax.pressure)
    head.set("cell", "press", 10 * deck.relax.pressure / units::gigapascal);
}

std::string pw_kpoints_card(const BasisSettings& basis) {
  if (const auto grid = grid_of(basis.kpoints); grid && basis.unweighted_kpoints.empty())
    return fmt::format("K_POINTS automatic\n{} {} {} {}\n", fmt::join(grid->divisions, " "),
                       2 * grid->shift[0], 2 * grid->shift[1], 2 * grid->shift[2]);
  std::string card =
      fmt::format("K_POINTS crystal\n{}\n", basis.kpoints.size() + basis.unweighted_kpoints.size());
  for (const KPoint& point : basis.kpoints)
    card += fmt::format("{} {}\n", three_columns(point.k), point.weight);
  for (const Vector3& k : basis.unweighted_kpoints) card += three_columns(k) + " 0\n";
  return card;
}

/// The cards but for the cell. Points in units of 2π/a would lose their meaning with a.
std::string pw_cards_with(Lines lines, const Structure& structure, const BasisSettings& basis,
                          bool has_new_kpoints, bool is_of_bands) {
  std::string cards;
  const auto skip_numbers = [&] {
    while (!lines.done() && !lists_start_of("atomic_ cell_ k_points hubbard occupations",
                                            lowercase(Lines(lines).words("")[0])))
      lines.words("");
  };
  while (!lines.done()) {
    const std::string line = fmt::format("{}", fmt::join(lines.words("a card"), " "));
    const std::string heading = lowercase(line);
    const auto has = [&](const char* option) { return heading.find(option) != std::string::npos; };
    if (heading.starts_with("cell_parameters")) {
      skip_numbers();
    } else if (heading.starts_with("atomic_positions")) {
      cards += "ATOMIC_POSITIONS crystal\n";
      for (const Atom& atom : structure.atoms) {
        cards += fmt::format("{:3} {}", lines.words("an atom")[0],
                             three_columns(structure.cell.fractional(atom.position)));
        for (int axis = 0; axis < 3 && atom.fixed != Atom().fixed; ++axis)
          cards += atom.fixed[axis] ? " 0" : " 1";
        cards += "\n";
      }
    } else if (heading.starts_with("k_points") && !is_of_bands &&
               (has_new_kpoints || !(has("automatic") || has("gamma") || has("crystal")))) {
      skip_numbers();
      has_new_kpoints = true;
    } else {
      cards += line + "\n";
    }
  }
  return has_new_kpoints ? cards + pw_kpoints_card(basis) : cards;
}

/// The settings as a deck would state them, less those that follow from the cell or are implied.
std::string comparable_settings(Calculation calculation) {
  calculation.basis.fft_grid.reset();
  calculation.basis.kpoints = {KPoint{}};
  calculation.basis.unweighted_kpoints.clear();
  calculation.structure.atoms.clear();
  calculation.model.three_body &= calculation.model.dispersion != Dispersion::none;
  Electrons& electrons = calculation.electrons;
  if (electrons.multiplicity == 1 && !electrons.spin_polarized) electrons.multiplicity.reset();
  electrons.spin_polarized |= electrons.multiplicity > 1 || electrons.magnetization;
  calculation.model.noncollinear = calculation.model.has_spinors();
  electrons.spin_polarized &= !calculation.model.noncollinear;
  electrons.find_multiplicity = electrons.find_magnetic_order = false;
  for (auto& [element, pseudo] : calculation.pseudopotentials)
    pseudo.source = pseudo.file = std::filesystem::weakly_canonical(pseudo.file).string();
  return toml_of_physics(calculation, "deck");
}

}  // namespace

std::string pw_input_with(const Deck& deck, const std::filesystem::path& path,
                          const Structure& structure, const std::filesystem::path& output) {
  const std::string file = path.string();
  if (deck.calculation.pseudopotentials.begin()->second.file.empty())
    throw InputError(fmt::format(
        "{}: a pw.x input cannot name built-in pseudopotentials: name the new structure *.toml",
        output.string()));
  const std::filesystem::path folder =
      std::filesystem::absolute(deck.calculation.pseudopotentials.begin()->second.file)
          .parent_path();
  const Deck written = complete_deck(parse_pw_input(deck.text, path, folder));
  Lines lines(deck.text, file);
  Namelists namelists(lines);
  if (namelists.take("space_group") && lowercase(deck.text).find("crystal_sg") != std::string::npos)
    throw InputError(fmt::format(
        "{}: an input with crystal_sg cannot take new positions: name the new structure *.toml",
        output.string()));
  lines.set_comment_marks("!#");
  PwHead head(deck.text.substr(0, Lines(lines).line("a card").data() - deck.text.data()));

  const BasisSettings& basis = deck.calculation.basis;
  std::string cards = set_pw_cell(head, structure.cell, namelists.take("ibrav")->integer(-99, 99));
  cards += pw_cards_with(lines, structure, basis,
                         !std::ranges::equal(basis.kpoints, written.calculation.basis.kpoints, {},
                                             &KPoint::k, &KPoint::k),
                         deck.bands.has_value());
  set_pw_flags(head, deck, written);

  const auto reads_back = [&] {
    try {
      return comparable_settings(
                 complete_deck(parse_pw_input(head.text() + cards, output)).calculation) ==
             comparable_settings(deck.calculation);
    } catch (const InputError&) {
      return false;
    }
  };
  if (reads_back()) return head.text() + cards;
  head.set("control", "pseudo_dir", fmt::format("'{}'", folder.string()));
  if (reads_back()) return head.text() + cards;
  throw InputError(fmt::format(
      "{}: a pw.x input cannot say all that the flags do: name the new structure *.toml",
      output.string()));
}

}  // namespace orthowave::detail
