#include "orthowave/io/espresso/pw_cards.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "orthowave/io/structures/atom_lines.hpp"
#include "orthowave/io/text/text.hpp"

namespace orthowave::detail {
namespace {

/// pw.x allows arithmetic in positions: + − * / ^ and parentheses, without blanks.
class Arithmetic {
 public:
  Arithmetic(std::string_view word, const Lines& lines) : word_(word), rest_(word), lines_(lines) {}

  double evaluate() {
    const double value = word_.size() < 100 ? sum() : NAN;
    if (!rest_.empty() || !std::isfinite(value)) return lines_.number(word_, "a position");
    return value;
  }

 private:
  bool take(char sign) {
    if (!rest_.starts_with(sign)) return false;
    rest_.remove_prefix(1);
    return true;
  }

  double sum() {
    for (double value = product();;) {
      if (!take('+') && !rest_.starts_with('-')) return value;
      value += product();
    }
  }

  double product() {
    for (double value = power();;) {
      const bool divide = take('/');
      if (!divide && !take('*')) return value;
      value = divide ? value / power() : value * power();
    }
  }

  double power() {
    if (take('-')) return -power();
    const double base = operand();
    return take('^') ? std::pow(base, power()) : base;
  }

  double operand() {
    if (take('(')) {
      const double value = sum();
      return take(')') ? value : NAN;
    }
    std::size_t end = std::min(rest_.find_first_of("+-*/^()"), rest_.size());
    if (end > 0 && std::string_view("eEdD").find(rest_[end - 1]) != std::string_view::npos) {
      end = std::min(rest_.find_first_of("+-*/^()", end + 1), rest_.size());
    }
    const auto value = parse_number(rest_.substr(0, end));
    rest_.remove_prefix(end);
    return value.value_or(NAN);
  }

  std::string_view word_;
  std::string_view rest_;
  const Lines& lines_;
};

void check_card_option(const Lines& lines, const std::string& card, const std::string& option,
                       const Words& known) {
  if (option.empty() || std::ranges::count(known, option) > 0) return;
  lines.fail(fmt::format("{} {} is not supported: use one of {}", card, quote(option),
                         fmt::join(known, ", ")));
}

void read_species_card(Lines& lines, int count, PwCards& cards) {
  for (int i = 0; i < count; ++i) {
    const Words words = lines.words(
        fmt::format("the label, mass and file of species {} of ntyp = {}", i + 1, count), 3);
    std::string_view file = words[2];
    cards.species.push_back({lowercase(words[0]), std::string(take_word(file, "'\"")), lines,
                             std::max(0.0, parse_number(words[1]).value_or(0))});
  }
}

void read_positions_card(Lines& lines, int count, PwCards& cards) {
  for (int i = 0; i < count; ++i) {
    const bool has_sites = cards.position_unit == "crystal_sg";
    Words words =
        lines.words(fmt::format("the label and position of atom {} of nat = {}", i + 1, count),
                    has_sites ? 2 : 4);
    const auto species = std::ranges::find(cards.species, lowercase(words[0]), &PwSpecies::label);
    if (species == cards.species.end())
      lines.fail(fmt::format("no ATOMIC_SPECIES above lists {}", quote(words[0])));
    PwAtom& atom = cards.atoms.emplace_back();
    atom.species = species - cards.species.begin();
    if (has_sites && std::isalpha(static_cast<unsigned char>(words[1].back())) != 0) {
      if (words.size() != 2 && words.size() != 5)
        lines.fail(
            "a Wyckoff position with one or two free coordinates is not read: give all three in "
            "its place");
      if (words.size() == 2) {
        atom.wyckoff = lowercase(words[1]);
        continue;
      }
      words.erase(words.begin() + 1);
    }
    if (words.size() != 4 && words.size() != 7)
      lines.fail("expected a label, three coordinates and perhaps three flags");
    for (int axis = 0; axis < 3; ++axis) {
      atom.coordinates.value[axis] = Arithmetic(words[1 + axis], lines).evaluate();
      atom.coordinates.rounding[axis] = rounding_of(words[1 + axis]);
      atom.fixed[axis] = words.size() == 7 && lines.integer(words[4 + axis], "if_pos", 0, 1) == 0;
    }
  }
}

/// `rest` is what follows the option in the heading.
void read_cell_card(Lines& lines, const std::string& option, std::string_view rest,
                    PwCards& cards) {
  // Old inputs say cubic or hexagonal, which no longer has a meaning.
  cards.cell_unit = option == "cubic" || option == "hexagonal" ? "" : option;
  check_card_option(lines, "CELL_PARAMETERS", cards.cell_unit, {"alat", "bohr", "angstrom"});
  if (option == "alat") cards.alat = parse_number(take_word(rest, " {}()="));
  Matrix3& cell = cards.cell.emplace();
  for (int i = 0; i < 3; ++i) {
    const Written vector = read_written(lines, lines.words("the cell"), 0, "a cell vector");
    cell.col(i) = vector.value;
    cards.cell_rounding.col(i) = vector.rounding;
  }
}

std::vector<KPoint> read_automatic_kpoints(Lines& lines) {
  const Words words = lines.words("three divisions and three shifts", 6);
  std::array<int, 3> divisions{};
  Vector3 shift;
  for (int axis = 0; axis < 3; ++axis) {
    divisions[axis] = lines.integer(words[axis], "the divisions", 1, limits::grid_side);
    shift[axis] = lines.integer(words[3 + axis], "the shift", 0, 1) / 2.0;
  }
  if (1.0 * divisions[0] * divisions[1] * divisions[2] > limits::kpoints) {
    lines.fail(fmt::format("the grid has more than the limit of {} points", limits::kpoints));
  }
  return kpoint_grid(divisions, shift);
}

std::vector<KPoint> read_listed_kpoints(Lines& lines, std::map<std::size_t, std::string>& names) {
  std::vector<KPoint> points;
  const int count = lines.integer(lines.words("the number of k-points")[0],
                                  "the number of k-points", 1, limits::kpoints);
  for (int i = 0; i < count; ++i) {
    const Words words = lines.words("a k-point and its weight", 2);
    if (std::isalpha(static_cast<unsigned char>(words[0][0]))) {
      names[points.size()] = words[0] == "gG" ? "G" : words[0];
      points.push_back({Vector3::Zero(), lines.number(words[1], "a number of steps")});
      continue;
    }
    if (words.size() < 4) lines.fail("expected a k-point and its weight");
    const KPoint point{read_vector(lines, words, 0, "a k-point"),
                       lines.number(words[3], "a weight")};
    if (point.weight < 0 || point.k.norm() > 50)
      lines.fail("a k-point needs small coordinates and a weight of 0 or more");
    points.push_back(point);
  }

  return points;
}

void read_hubbard_card(Lines& lines, const std::string& option, PwCards& cards) {
  if (option.empty()) lines.fail("HUBBARD needs its projectors: atomic or ortho-atomic");
  check_card_option(lines, "HUBBARD", option, {"atomic", "ortho-atomic"});
  cards.hubbard_projectors = option;
  while (!lines.done() &&
         lists_word("u j0 j b e2 e3 v alpha", lowercase(Lines(lines).words("")[0]))) {
    const Words words = lines.words("a parameter, a shell and a value", 3);
    if (lowercase(words[0]) != "u" && parse_number(words.back()) == 0) continue;
    if (lowercase(words[0]) != "u" || words.size() > 3)
      lines.fail("only Dudarev's U of a whole shell is supported, as in U Ni-3d 6.0");
    const std::string manifold = lowercase(words[1]);
    const std::size_t dash = manifold.rfind('-');
    if (dash == std::string::npos) lines.fail("expected a species and a shell, as in Ni-3d");
    cards.hubbard.push_back(
        {manifold.substr(0, dash), manifold.substr(dash + 1), lines.number(words[2], "U"), lines});
  }
}

}  // namespace

PwCards read_pw_cards(Lines& lines, int species_count, int atom_count) {
  PwCards cards;
  std::set<std::string> seen;
  while (!lines.done()) {
    const Words words = lines.words("a card");
    std::string heading = lowercase(fmt::format("{}", fmt::join(words, " ")));
    std::string_view rest = heading;
    const std::string card(take_word(rest, " {}()"));
    std::string option(take_word(rest, " {}()="));
    if (option == "gamma_only") option = "gamma";
    if (card == "/" || card == "eof") continue;
    if (!seen.insert(card).second) lines.fail(fmt::format("{} is given twice", words[0]));
    if (card == "atomic_species") {
      read_species_card(lines, species_count, cards);
    } else if (card == "atomic_positions") {
      check_card_option(lines, "ATOMIC_POSITIONS", option,
                        {"alat", "bohr", "angstrom", "crystal", "crystal_sg"});
      cards.position_unit = option.empty() ? "alat" : option;
      read_positions_card(lines, atom_count, cards);
    } else if (card == "atomic_velocities") {
      check_card_option(lines, "ATOMIC_VELOCITIES", option, {"a.u", "a.u."});
      for (int i = 0; i < atom_count; ++i)
        cards.velocities.push_back(
            read_vector(lines, lines.words("a label and a velocity", 4), 1, "a velocity"));
    } else if (card == "occupations") {
      while (!lines.done() &&
             std::isalpha(static_cast<unsigned char>(Lines(lines).words("")[0][0])) == 0 &&
             Lines(lines).words("")[0] != "/") {
        for (const std::string_view word : lines.words(""))
          cards.occupations.push_back(Arithmetic(word, lines).evaluate());
      }
    } else if (card == "hubbard") {
      read_hubbard_card(lines, option, cards);
    } else if (card == "cell_parameters") {
      read_cell_card(lines, option, rest, cards);
    } else if (card == "k_points") {
      check_card_option(lines, "K_POINTS", option,
                        {"automatic", "gamma", "tpiba", "crystal", "tpiba_b", "crystal_b"});
      cards.cartesian_kpoints = option.empty() || option.starts_with("tpiba");
      cards.kpoints_are_corners = option.ends_with("_b");
      if (option == "automatic")
        cards.kpoints = read_automatic_kpoints(lines);
      else if (option != "gamma")
        cards.kpoints = read_listed_kpoints(lines, cards.kpoint_names);
      // pw.x skips a grid or a list that is left below K_POINTS gamma.
      while (option == "gamma" && !lines.done() && parse_number(Lines(lines).words("")[0]))
        lines.words("");
    } else if (parse_number(card) || words.size() > 2) {
      lines.fail("this line belongs to no card: check nat, ntyp and the number of k-points");
    } else {
      lines.fail(fmt::format("the card {} is not supported", quote(words[0])));
    }
  }
  if (cards.atoms.empty()) lines.fail("the input has no ATOMIC_POSITIONS");
  return cards;
}

}  // namespace orthowave::detail
