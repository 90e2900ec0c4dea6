// A pw.x input with another structure. All else stays as it was written.
#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "orthowave/io/decks/deck_draft.hpp"
#include "orthowave/io/espresso/namelist.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

/// Removes each "key = numbers," and "key(i) = numbers," from the namelists.
void erase_keyword(std::string& namelists, std::string_view key) {
  const std::string blanks = " \t\n,";
  for (std::size_t at = 1; (at = lowercase(namelists).find(key, at)) != std::string::npos; ++at) {
    const std::size_t equals = namelists.find_first_not_of(" \t()0123456789", at + key.size());
    if (blanks.find(namelists[at - 1]) == std::string::npos || equals == std::string::npos ||
        namelists[equals] != '=')
      continue;
    std::size_t end = equals + 1;
    for (std::string_view rest = std::string_view(namelists).substr(end);
         parse_number(take_word(rest, blanks + "/!"));)
      end = namelists.size() - rest.size();
    namelists.erase(at, std::min(namelists.find_first_not_of(" \t,", end), namelists.size()) - at);
  }
}

std::string three_columns(const Vector3& v) {
  return fmt::format("{:16.10f} {:16.10f} {:16.10f}", v[0], v[1], v[2]);
}

}  // namespace

std::string pw_input_with(const Deck& deck, const std::filesystem::path& path,
                          const Structure& structure) {
  const std::string file = path.string();
  Lines lines(deck.text, file);
  const Namelists skipped(lines);
  lines.set_comment_marks("!#");
  std::string head = deck.text.substr(0, Lines(lines).line("a card").data() - deck.text.data());
  for (const char* key : {"ibrav", "celldm", "a", "b", "c", "cosab", "cosac", "cosbc"})
    erase_keyword(head, key);
  head.insert(lowercase(head).find("&system") + 7, "\n  ibrav = 0\n ");

  std::string cards = "CELL_PARAMETERS angstrom\n";
  for (int i = 0; i < 3; ++i)
    cards += three_columns(structure.cell.vectors().col(i) / units::angstrom) + "\n";
  const auto skip = [&](int count) {
    for (int i = 0; i < count; ++i) lines.words("a line of a card");
  };
  while (!lines.done()) {
    std::string line;
    for (const std::string_view word : lines.words("a card"))
      line.append(line.empty() ? "" : " ") += word;
    const std::string heading = lowercase(line);
    const auto has = [&](const char* option) { return heading.find(option) != std::string::npos; };
    if (heading.starts_with("cell_parameters")) {
      skip(3);
    } else if (heading.starts_with("atomic_positions")) {
      cards += "ATOMIC_POSITIONS crystal\n";
      for (const Atom& atom : structure.atoms) {
        cards += fmt::format("{:3} {}", lines.words("an atom")[0],
                             three_columns(structure.cell.fractional(atom.position)));
        for (int axis = 0; axis < 3 && atom.fixed != Atom().fixed; ++axis)
          cards += atom.fixed[axis] ? " 0" : " 1";
        cards += "\n";
      }
    } else if (heading.starts_with("k_points") && !has("automatic") && !has("gamma") &&
               !has("crystal")) {
      // Points in units of 2π/a would lose their meaning with a.
      skip(lines.integer(lines.words("a count")[0], "a count", 1, limits::kpoints));
      const std::vector<KPoint>& points = deck.calculation.basis.kpoints;
      cards += fmt::format("K_POINTS crystal\n{}\n", points.size());
      for (const KPoint& point : points)
        cards += fmt::format("{} {}\n", three_columns(point.k), point.weight);
    } else {
      cards += line + "\n";
    }
  }
  return head + cards;
}

}  // namespace orthowave::detail
