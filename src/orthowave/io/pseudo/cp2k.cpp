// CP2K's tables of GTH parameters: many entries, each under an element and its names.
#include <fmt/format.h>

#include <algorithm>

#include "orthowave/io/pseudo/formats.hpp"
#include "orthowave/io/pseudo/gth_lines.hpp"
#include "orthowave/io/text/functional_names.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/elements.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

Pseudopotential read_cp2k_entry(Lines lines) {
  const Words title = lines.words("an element and a name", 2);
  GthParameters gth{*find_element(title[0])};
  for (const std::string_view word : lines.words("the valence electrons")) {
    gth.valence += lines.integer(word, "the valence electrons of one l", 0, element_count);
  }
  gth.local = read_counted_series(lines, "the local part");
  if (Lines ahead = lines; lowercase(ahead.words("the nonlocal part")[0]) == "nlcc") {
    lines.integer(lines.words("NLCC 1", 2)[1], "the number of core Gaussians", 1, 1);
    gth.core_density = read_counted_series(lines, "the core density");
    for (double& coefficient : gth.core_density.coefficients) coefficient /= 4 * pi;
  }
  gth.channels = read_counted_channels(lines, false);

  Pseudopotential pseudo = sampled(lines, gth);
  pseudo.source = title[1];
  // As in GTH-PBE-q4 or GTH-NLCC-PBE-q4. A part that names a functional goes before any other.
  for (std::string_view name = title[1]; !name.empty();) {
    const std::string part = lowercase(take_word(name, "-"));
    const bool is_known = !functional_of_usual_name(part).empty();
    if (is_known || (pseudo.functional.empty() && part != "gth" && part != "nlcc"))
      pseudo.functional = functional_from_name(part);
    if (is_known) break;
  }
  return pseudo;
}

/// The element of a line such as "O GTH-PBE-q6".
std::optional<int> cp2k_title_element(std::string_view line) {
  const std::string_view symbol = take_word(line);
  if (symbol.size() > 2 || !lowercase(take_word(line).substr(0, 3)).starts_with("gth")) return {};
  return find_element(symbol);
}

bool looks_like_cp2k(std::string_view text) {
  Lines lines(text, "", "#");
  while (!lines.done()) {  // past any entries for all electrons
    std::string_view line = trim(lines.line(""));
    if (cp2k_title_element(line)) return true;
    const std::string_view first = take_word(line);
    if (!first.empty() && !parse_number(first) && !lowercase(trim(line)).starts_with("all")) break;
  }
  return false;
}

Pseudopotential parse_cp2k(std::string_view text, std::string_view file, PseudoEntry entry) {
  const int element = entry.element;
  const std::string_view name = entry.name;
  const auto is_wanted = [&](std::string_view alias) {
    return lowercase(alias) == lowercase(name);
  };
  std::vector<Lines> matches;
  std::string offered;
  for (Lines lines(text, file, "#"); !lines.done();) {
    const Lines start = lines;
    std::string_view line;
    while (line.empty()) line = trim(lines.line("an entry"));
    const auto found = cp2k_title_element(line);
    if (!found || (element != 0 && *found != element)) continue;
    const Words title = lines.split(line);
    if (offered.size() < 300) offered.append(offered.empty() ? "" : ", ") += title[1];
    if (name.empty() || std::ranges::any_of(title, is_wanted)) matches.push_back(start);
  }
  // CP2K too takes the first entry of a name.
  if (matches.size() == 1 || (!matches.empty() && element != 0 && !name.empty())) {
    return read_cp2k_entry(matches.front());
  }
  const std::string_view symbol = element != 0 ? element_symbol(element) : "any element";
  if (offered.empty()) throw InputError(fmt::format("{}: there is no entry for {}", file, symbol));
  throw InputError(fmt::format(
      "{}: {} for {}: name one of {}", file,
      matches.empty() ? "there is no " + quote(name) : "several entries are", symbol, offered));
}

}  // namespace

const PseudoFormat cp2k_format{looks_like_cp2k, parse_cp2k, true};

}  // namespace orthowave::detail
