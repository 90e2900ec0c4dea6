#include "orthowave/io/structures/xyz_unit.hpp"

#include <algorithm>

#include "orthowave/io/structures/atom_lines.hpp"
#include "orthowave/io/structures/xyz_comment.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

/// In bohr, for a name in lower case.
std::optional<double> length_unit_called(std::string_view name) {
  if (lists_word("au a0", name) || lists_start_of("a.u bohr", name)) return 1;
  if (name == "nm" || name.starts_with("nanomet")) return 10 * units::angstrom;
  if (name == "pm" || name.starts_with("picomet")) return units::angstrom / 100;
  if (name == "ang" || lists_start_of("angs å Å", name)) return units::angstrom;
  return std::nullopt;
}

/// Whether the unit in words[at] is that of the coordinates. Any but bohr needs a word that says
/// so, or nothing else before it, since there are energies in a.u. and wavelengths in nm.
bool is_unit_of_coordinates(const std::vector<std::string>& words, std::size_t at) {
  std::size_t before = at;
  while (before > 0 && lists_word("in of are is given all unit units (", words[before - 1]))
    --before;
  if (before > 0 && lists_start_of("coord geom position length distance xyz", words[before - 1]))
    return true;
  if (before == 0)
    return at > 0 || words.size() == 1 || words[1].starts_with("unit") ||
           words[1].starts_with("coord");
  return words[at].starts_with("bohr") && before < at &&
         !lists_start_of("grad forc box cell cutoff radi step spacing", words[before - 1]);
}

}  // namespace

CommentUnit::CommentUnit(std::string_view comment, Words count_line) : bohrs_(units::angstrom) {
  const CommentPairs pairs = comment_pairs(comment);
  for (const char* key : {"units", "unit", "length_unit", "length_units"}) {
    if (pairs.contains(key)) count_line.push_back(pairs.at(key));
  }
  for (std::string_view word : count_line) {
    if (const auto unit = length_unit_called(lowercase(take_word(word, " ,;()")))) {
      bohrs_ = *unit;
      return;
    }
  }

  std::vector<std::string> words;
  const char* start = comment.data();
  for (std::string_view word; !(word = take_word(comment, " \t,;:=#()[]\"'")).empty();) {
    if (word.data() != start && (word.data()[-1] == '(' || word.data()[-1] == '['))
      words.emplace_back("(");
    words.push_back(word == "Au" || word == "Pm" ? "element" : lowercase(word));
    if (words.size() > 1 && words.end()[-2] == "atomic" && words.back().starts_with("unit")) {
      words.pop_back();
      words.back() = "au";
    }
  }
  for (std::size_t i = 0; i < words.size(); ++i) {
    const auto unit = length_unit_called(words[i]);
    if (!unit || (i + 1 < words.size() && words[i + 1].starts_with("magneton"))) continue;
    mentions_bohr_ |= words[i].starts_with("bohr");
    if (!is_in_words_ && is_unit_of_coordinates(words, i)) {
      bohrs_ = *unit;
      is_in_words_ = true;
    }
  }
}

void CommentUnit::check(const Geometry& geometry, const Lines& place) const {
  if (!is_in_words_ && !mentions_bohr_) return;
  // A molecule's shortest bond has 0.7 to 1.3 of the covalent radii, and a bohr is 0.53 Å.
  const double closest = closest_approach(geometry.atoms, geometry.cell).share;
  const bool has_pairs = geometry.atoms.size() > 1 || geometry.cell;
  if (bohrs_ < units::angstrom ? closest < 0.7
                               : bohrs_ > units::angstrom && has_pairs && closest > 5)
    place.fail(
        "the comment names a unit in which the atoms would be too close or too far apart: write "
        "units=angstrom, units=bohr, units=nm or units=pm");
  if (!is_in_words_ && has_pairs && closest > 1.3)
    place.fail(
        "the comment speaks of bohr, and in ångström no atoms would be bonded: write "
        "units=bohr or units=angstrom");
}

}  // namespace orthowave::detail
