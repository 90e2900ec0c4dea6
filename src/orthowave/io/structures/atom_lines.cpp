#include "orthowave/io/structures/atom_lines.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/elements.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave::detail {

std::optional<int> element_of_label(std::string_view label) {
  if (const auto number = parse_number(label)) {
    const bool valid = *number >= 1 && *number <= element_count && *number == std::floor(*number);
    return valid ? std::optional(static_cast<int>(*number)) : std::nullopt;
  }
  const auto end = std::ranges::find_if_not(label, [](unsigned char c) { return std::isalpha(c); });
  const std::string_view letters(label.begin(), end);
  if (letters == "D" || letters == "T") return 1;
  return find_element(letters);
}

int read_element(const Lines& lines, std::string_view label) {
  if (const auto element = element_of_label(label)) return *element;
  lines.fail(fmt::format("unknown element {}: give a symbol such as C or Cl, or an atomic number",
                         quote(label)));
}

Vector3 read_vector(const Lines& lines, const Words& words, std::size_t first,
                    std::string_view what) {
  if (words.size() < first + 3) lines.fail(fmt::format("expected three numbers for {}", what));
  Vector3 vector;
  for (int axis = 0; axis < 3; ++axis) vector[axis] = lines.number(words[first + axis], what);
  return vector;
}

std::vector<Atom> parse_atom_list(Lines lines, double unit) {
  std::vector<Atom> atoms;
  while (!lines.done()) {
    const Words words = lines.words("an element and three coordinates", 4);
    if (words.size() > 4) lines.fail("expected just an element and three coordinates on each line");
    if (atoms.size() == limits::atoms) lines.fail(fmt::format("more than {} atoms", limits::atoms));
    atoms.push_back(
        {read_element(lines, words[0]), unit * read_vector(lines, words, 1, "a position")});
  }
  return atoms;
}

Cell checked_cell(const Matrix3& vectors, std::string_view place) {
  try {
    const Cell cell(vectors);
    const Vector3 sides = vectors.colwise().norm();
    if (sides.minCoeff() >= 0.5 && sides.maxCoeff() <= limits::cell_side) return cell;
    throw InputError(fmt::format(
        "the cell has sides of {:.4g}, {:.4g} and {:.4g} bohr, outside 0.5 … {}: check the units",
        sides[0], sides[1], sides[2], limits::cell_side));
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", place, error.what()));
  }
}

}  // namespace orthowave::detail
