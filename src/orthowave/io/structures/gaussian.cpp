// A Gaussian input: % lines, a route, a title, the charge and multiplicity, the atoms, and the
// variables of a Z-matrix. Blank lines part the sections.
#include "orthowave/io/structures/formats.hpp"
#include "orthowave/io/structures/z_matrix.hpp"

namespace orthowave::detail {
namespace {

struct GaussianLine {
  Lines place;
  std::string_view text;
};
using GaussianSection = std::vector<GaussianLine>;

/// Up to the next blank line. Lines of nothing but a comment do not count.
GaussianSection read_gaussian_section(Lines& lines) {
  GaussianSection section;
  while (!lines.done()) {
    const std::string_view line = trim(lines.line(""));
    if (line.empty()) break;
    if (line[0] != '!') section.push_back({lines, trim(line.substr(0, line.find('!')))});
  }
  return section;
}

/// Parted by blanks, commas or =. What stands in parentheses is left out.
Words gaussian_words(std::string_view line) {
  Words words;
  for (bool inside = false; !line.empty(); inside = !inside) {
    std::string_view part = line.substr(0, line.find(inside ? ')' : '('));
    line.remove_prefix(std::min(part.size() + 1, line.size()));
    for (std::string_view word; !inside && !(word = take_word(part, " \t,=")).empty();)
      words.push_back(word);
  }
  return words;
}

/// Returns the unit of length.
double read_gaussian_route(Lines& lines) {
  std::string route;
  while (route.empty()) {
    if (lines.done()) lines.fail("a Gaussian input needs a route, which starts with #");
    for (const GaussianLine& line : read_gaussian_section(lines)) {
      if (line.text.starts_with('#') || !route.empty()) route += lowercase(line.text) + ' ';
    }
  }
  const auto options_of = [&](std::string_view keyword) {
    const std::size_t at = route.find(keyword);
    if (at == std::string::npos) return std::string();
    const std::size_t first =
        std::min(route.find_first_not_of("s =", at + keyword.size()), route.size() - 1);
    return route.substr(first, route.find(route[first] == '(' ? ')' : ' ', first) - first);
  };
  const auto has = [](const std::string& text, const char* word) {
    return text.find(word) != std::string::npos;
  };
  if (has(options_of("geom"), "check"))
    lines.fail("the atoms are in a checkpoint file, which is not read");
  if (has(route, "oniom")) lines.fail("ONIOM's layers are not read");
  if (has(options_of("unit"), "rad")) lines.fail("angles in radians are not read");
  return has(options_of("unit"), "au") || has(options_of("unit"), "bohr") ? 1 : units::angstrom;
}

bool is_variables_heading(const GaussianLine& line) {
  const std::string text = lowercase(line.text);
  return text.starts_with("variables") || text.starts_with("constants");
}

/// Takes them off the end of `atoms`, and from the two sections that follow.
std::map<std::string, double> read_gaussian_variables(GaussianSection& atoms, Lines& lines) {
  const auto heading = std::ranges::find_if(atoms, is_variables_heading);
  GaussianSection candidates(heading, atoms.end());
  atoms.erase(heading, atoms.end());
  for (int section = 0; section < 2; ++section)
    std::ranges::copy(read_gaussian_section(lines), std::back_inserter(candidates));
  std::map<std::string, double> variables;
  for (const GaussianLine& line : candidates) {
    const Words words = gaussian_words(line.text);
    if (words.size() >= 2 && !parse_number(words[0]) && parse_number(words[1]))
      variables.try_emplace(lowercase(words[0]), *parse_number(words[1]));
  }
  return variables;
}

bool is_gaussian_state(std::string_view line) {
  const Words words = gaussian_words(line.substr(0, std::min<std::size_t>(line.find('!'), 200)));
  return words.size() >= 2 &&
         std::ranges::all_of(words, [](auto word) { return parse_integer(word).has_value(); });
}

bool looks_like_gaussian(std::string_view text) {
  const std::string_view start = trim(text).substr(0, 1);
  return (start == "%" || start == "#" || start == "!") && has_line(text, is_gaussian_state) &&
         has_line(text, [](std::string_view line) { return line.starts_with('#'); });
}

Geometry parse_gaussian(std::string_view text, std::string_view file, std::optional<int> frame) {
  Geometry geometry{.notes = {"of the Gaussian input only the first job's atoms, charge and "
                              "multiplicity are read, not its method or basis"}};
  frame_index(1, frame, file, geometry.notes);
  Lines lines(text, file);
  const double unit = read_gaussian_route(lines);
  GaussianSection atoms = read_gaussian_section(lines);  // the title, unless there is none
  if (atoms.size() < 2 || !is_gaussian_state(atoms[0].text)) atoms.clear();
  while (atoms.empty() && !lines.done()) atoms = read_gaussian_section(lines);
  if (atoms.size() < 2 || !is_gaussian_state(atoms[0].text)) {
    (atoms.empty() ? lines : atoms[0].place)
        .fail("expected the charge and the multiplicity after the title, and then the atoms");
  }
  const Words state = gaussian_words(atoms[0].text);
  geometry.charge = atoms[0].place.integer(state[0], "the charge", -1000, 1000);
  geometry.multiplicity = atoms[0].place.integer(state[1], "the multiplicity", 1, 1000);
  atoms.erase(atoms.begin());

  ZMatrix matrix(unit, read_gaussian_variables(atoms, lines));
  for (const auto& [place, line] : atoms) {
    const Words words = gaussian_words(line);
    if (words.empty()) place.fail("expected an atom");
    // A Cartesian line may have a flag for freezing, 0 or −1, before its coordinates.
    const bool has_flag = words.size() >= 5 && (words[1] == "0" || words[1] == "-1");
    if (words.size() == 4 || has_flag) {
      matrix.add_cartesian(place, words[0], {words.begin() + (has_flag ? 2 : 1), words.end()});
      continue;
    }
    if (words.size() == 8 && words[7] != "0")
      place.fail("a Z-matrix with two angles to an atom is not read");
    matrix.add_internal(place, words[0], {words.begin() + 1, words.end()});
  }
  matrix.move_into(geometry);
  return geometry;
}

}  // namespace

const StructureFormat gaussian_format{"a Gaussian input", "*.gjf *.com *.gau", looks_like_gaussian,
                                      parse_gaussian};

}  // namespace orthowave::detail
