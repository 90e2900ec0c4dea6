// What a run's structure needs beyond the atoms and the cell, as key=value pairs on one line. It
// stands where a format has room for a comment.
#include "orthowave/io/structures/formats.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <iomanip>
#include <sstream>

#include "orthowave/io/structures/xyz_comment.hpp"
#include "orthowave/io/text/text.hpp"

namespace orthowave::detail {
namespace {

/// Files of format version 3 name only the functional.
std::string settings_in(const CommentPairs& pairs) {
  std::string settings;
  if (pairs.contains("orthowave"))
    std::istringstream(fmt::format("\"{}\"", pairs.at("orthowave"))) >> std::quoted(settings);
  else if (pairs.contains("orthowave_xc"))
    settings = fmt::format("{{model = {{xc = '{}', three_body = {}, spin_orbit = {}}}}}",
                           pairs.at("orthowave_xc"), pairs.contains("three_body"),
                           pairs.contains("spin_orbit"));
  return settings;
}

std::string record_of_column(const char* key, const Geometry& geometry, double Atom::*member) {
  if (std::ranges::none_of(geometry.atoms, member)) return "";
  std::vector<double> values;
  for (const Atom& atom : geometry.atoms) values.push_back(atom.*member);
  return fmt::format(" {}=\"{}\"", key, fmt::join(values, " "));
}

}  // namespace

std::string record_of_state(const Geometry& geometry) {
  std::string text = geometry.periodic == false ? "pbc=\"F F F\"" : "pbc=\"T T T\"";
  if (geometry.charge.value_or(0) != 0) text += fmt::format(" charge={}", *geometry.charge);
  if (geometry.multiplicity) text += fmt::format(" multiplicity={}", *geometry.multiplicity);
  if (std::ranges::any_of(geometry.atoms, &Atom::label)) {
    std::vector<int> labels;
    for (const Atom& atom : geometry.atoms) labels.push_back(atom.label);
    text += fmt::format(" orthowave_labels=\"{}\"", fmt::join(labels, " "));
  }
  std::ostringstream settings;
  settings << " orthowave=" << std::quoted(geometry.settings);
  return text + settings.str();
}

std::string record_of_atoms(const Geometry& geometry) {
  std::string directions;
  for (const Atom& atom : geometry.atoms)
    directions +=
        fmt::format(" {}", fmt::join(atom.direction.data(), atom.direction.data() + 3, "/"));
  directions = std::ranges::any_of(geometry.atoms, has_direction)
                   ? fmt::format(" directions=\"{}\"", trim(directions))
                   : "";
  return record_of_column("moments", geometry, &Atom::moment) + directions +
         record_of_column("masses", geometry, &Atom::mass);
}

std::string record_of_fixed(const Geometry& geometry) {
  std::string flags;
  for (const Atom& atom : geometry.atoms) {
    flags += ' ';
    for (const bool is_fixed : atom.fixed) flags += is_fixed ? 'T' : 'F';
  }
  return flags.find('T') == std::string::npos ? "" : fmt::format(" fixed=\"{}\"", trim(flags));
}

void read_own_record(std::string_view line, const Lines& place, Geometry& geometry) {
  const CommentPairs pairs = comment_pairs(line);
  geometry.settings = settings_in(pairs);
  if (geometry.settings.empty()) return;
  if (pairs.contains("pbc"))
    geometry.periodic = pairs.at("pbc").find('T') != std::string_view::npos;
  if (pairs.contains("charge")) geometry.charge = place.number(pairs.at("charge"), "the charge");
  if (pairs.contains("multiplicity"))
    geometry.multiplicity =
        place.integer(pairs.at("multiplicity"), "the multiplicity", 1, limits::bands);

  const auto for_each_atom = [&](const char* key, const auto& take) {
    if (!pairs.contains(key)) return;
    const Words words = place.split(pairs.at(key));
    if (words.size() != geometry.atoms.size())
      place.fail(
          fmt::format("{} has {} entries for {} atoms", key, words.size(), geometry.atoms.size()));
    for (std::size_t a = 0; a < words.size(); ++a) take(geometry.atoms[a], words[a]);
  };
  for_each_atom("moments",
                [&](Atom& atom, auto word) { atom.moment = place.number(word, "a moment"); });
  for_each_atom("directions", [&](Atom& atom, std::string_view word) {
    for (double& part : atom.direction) part = place.number(take_word(word, "/"), "a direction");
  });
  if (pairs.contains("orthowave_labels")) geometry.labels.clear();
  for_each_atom("orthowave_labels", [&](Atom& /*atom*/, auto word) {
    geometry.labels.push_back(place.integer(word, "a label", 0, 1'000'000));
  });
  for_each_atom("masses", [&](Atom& atom, auto word) { atom.mass = place.number(word, "a mass"); });
  for_each_atom("fixed", [&](Atom& atom, std::string_view word) {
    if (word.size() != 3) place.fail("fixed needs three letters for each atom, such as TTF");
    for (int axis = 0; axis < 3; ++axis) atom.fixed[axis] = word[axis] == 'T';
  });
}

}  // namespace orthowave::detail
