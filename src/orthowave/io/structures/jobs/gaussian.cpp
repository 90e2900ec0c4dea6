// A Gaussian input: % lines, a route, a title, the charge and multiplicity, the atoms, and the
// variables of a Z-matrix. Blank lines part the sections.
#include "orthowave/io/structures/formats.hpp"
#include "orthowave/io/structures/jobs/job.hpp"
#include "orthowave/io/structures/jobs/z_matrix.hpp"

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

GaussianRoute read_gaussian_route(Lines& lines, Geometry& geometry) {
  std::string route;
  Lines place = lines;
  while (route.empty()) {
    if (lines.done()) lines.fail("a Gaussian input needs a route, which starts with #");
    for (const GaussianLine& line : read_gaussian_section(lines)) {
      if (route.empty()) place = line.place;
      if (line.text.starts_with('#') || !route.empty()) route.append(line.text) += ' ';
    }
  }
  return {route, place, geometry};
}

bool is_variables_heading(const GaussianLine& line) {
  const std::string text = lowercase(line.text);
  return text.starts_with("variables") || text.starts_with("constants");
}

/// What follows the atoms: a Z-matrix's variables and constants, constraints, bonds and a basis.
class GaussianTail {
 public:
  /// Takes any variables off the end of `atoms` too.
  GaussianTail(GaussianSection& atoms, Lines& lines, const GaussianRoute& route, Geometry& geometry)
      : route_(route), geometry_(geometry) {
    const auto heading = std::ranges::find_if(atoms, is_variables_heading);
    if (heading != atoms.end()) read_section({heading, atoms.end()});
    atoms.erase(heading, atoms.end());
    while (!lines.done()) {
      if (const GaussianSection section = read_gaussian_section(lines); !section.empty())
        read_section(section);
    }
  }

  std::map<std::string, double> variables;
  std::vector<GaussianLine> frozen_atoms;

 private:
  void read_section(const GaussianSection& section) {
    const auto& [place, first] = section.front();
    const Words words = gaussian_words(first);
    if (words.empty() || has_ended_ ||
        (route_.has("geom", "conn") && parse_integer(words[0]) && !is_constraint(words)))
      return;
    if (is_constraint(words)) return read_constraints(section);
    if (is_variables_heading(section.front()) || is_variable(words)) return read_variables(section);
    if (is_atom_line(words) ||
        (element_of_label(words[0]) && words.size() >= 5 && parse_integer(words[1]) > 0))
      place.fail("a blank line has ended the atoms, but this line looks like one more");
    has_ended_ = true;
    if (!route_.has("gen") && !route_.has("pseudo") && !route_.has("extrabasis"))
      geometry_.notes.push_back(place.place() +
                                ": the lines from here to the end of the job are not used");
  }

  static bool is_variable(const Words& words) {
    const bool is_basis_heading =
        words.size() == 2 && words[1] == "0" && element_of_label(words[0]);
    return words.size() >= 2 && !parse_number(words[0]) && parse_number(words[1]) &&
           !is_basis_heading &&
           (words.size() == 2 || !parse_number(words[2]) ||
            (words.size() == 4 && !element_of_label(words[0])));
  }

  /// A second section holds constants, which an optimization leaves alone.
  void read_variables(const GaussianSection& section) {
    bool are_constant = !variables.empty();
    for (const auto& [place, line] : section) {
      const Words words = gaussian_words(line);
      if (words.size() < 2 || !parse_number(words[1])) {
        if (!is_variables_heading({place, line})) place.fail("expected a variable and its value");
        are_constant = lowercase(line).starts_with('c');
        continue;
      }
      variables.try_emplace(lowercase(words[0]), *parse_number(words[1]));
      if (are_constant || words.size() > 2) bar_relaxing(place, line, geometry_);
    }
  }

  /// As in "B 1 2 F", or in the older "1 2 F".
  bool is_constraint(const Words& words) const {
    if (words.size() < 2 ||
        (!parse_integer(words[1]) && words[1] != "*" && !parse_integer(words[0])))
      return false;
    const bool is_asked_for =
        route_.has("opt", "modred") || route_.has("geom", "modred") || route_.has("opt", "addred");
    const bool has_kind = lists_word("x b a d l o", lowercase(words[0]));
    const bool has_code = std::any_of(words.begin() + 1, words.end(),
                                      [](auto word) { return lists_word("f s", lowercase(word)); });
    return is_asked_for && (has_kind || (has_code && parse_integer(words[0])));
  }

  void read_constraints(const GaussianSection& section) {
    for (const auto& [place, line] : section) {
      Words words = gaussian_words(line);
      if (!words.empty() && lowercase(words[0]) == "x") words.erase(words.begin());
      if (words.size() == 2 && parse_integer(words[0]) && lowercase(words[1]) == "f")
        frozen_atoms.push_back({place, words[0]});
      else if (std::ranges::any_of(words,
                                   [](auto word) { return lists_word("f s", lowercase(word)); }))
        bar_relaxing(place, line, geometry_);
    }
  }

  const GaussianRoute& route_;
  Geometry& geometry_;
  bool has_ended_ = false;
};

void read_gaussian_atom(const GaussianLine& row, ZMatrix& matrix) {
  const auto& [place, line] = row;
  const Words words = gaussian_words(line);
  if (words.empty()) place.fail("expected an atom");
  // A Cartesian line may have a flag for freezing, 0 or −1, before its coordinates.
  const bool has_flag = words.size() >= 5 && (words[1] == "0" || words[1] == "-1");
  if (!has_flag && words.size() == 8 && words[7] != "0")
    place.fail("a Z-matrix with two angles to an atom is not read");
  const Words rest(words.begin() + (has_flag ? 2 : 1), words.end());
  Atom* atom = words.size() == 4 || has_flag ? matrix.add_cartesian(place, words[0], rest)
                                             : matrix.add_internal(place, words[0], rest);
  if (!atom) return;
  if (has_flag && words[1] == "-1") atom->fixed = {true, true, true};
  const std::string lower = lowercase(line);
  if (lower.find("znuc") != std::string::npos) place.fail("a changed nuclear charge is not read");
  if (const std::size_t at = lower.find("iso="); at != std::string::npos) {
    std::string_view value = line.substr(at + 4);
    atom->mass = read_isotope(place, take_word(value, " ,)"), atom->element);
  }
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
  Geometry geometry;
  Lines lines = choose_job(text, file, "--link1--", frame, geometry.notes);
  const GaussianRoute route = read_gaussian_route(lines, geometry);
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

  const GaussianTail tail(atoms, lines, route, geometry);
  ZMatrix matrix(route.unit(), tail.variables);
  for (const GaussianLine& line : atoms) read_gaussian_atom(line, matrix);
  const bool has_only_atoms = matrix.has_only_atoms();
  matrix.move_into(geometry);
  for (const auto& [place, number] : tail.frozen_atoms) {
    if (!has_only_atoms) {
      bar_relaxing(place, "an atom frozen by its number, beside dummies or ghosts", geometry);
      break;
    }
    geometry.atoms[place.integer(number, "an atom", 1, static_cast<int>(geometry.atoms.size())) - 1]
        .fixed = {true, true, true};
  }
  return geometry;
}

}  // namespace

const StructureFormat gaussian_format{"a Gaussian input", "*.gjf *.com *.gau", looks_like_gaussian,
                                      parse_gaussian};

}  // namespace orthowave::detail
