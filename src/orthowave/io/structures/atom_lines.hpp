// What all formats with atoms in them share: elements, vectors and cells from words.
#pragma once

#include <optional>

#include "orthowave/io/text/lines.hpp"
#include "orthowave/structure/structure.hpp"

namespace orthowave::detail {

/// Lines of "element x y z" to the end of the text. `unit` is the length unit in bohr.
std::vector<Atom> parse_atom_list(Lines lines, double unit);

/// The element of "C", "cl", "6", "C1", "Fe_pv" or "D".
std::optional<int> element_of_label(std::string_view label);
int read_element(const Lines& lines, std::string_view label);

/// The three numbers that start at `words[first]`.
Vector3 read_vector(const Lines& lines, const Words& words, std::size_t first,
                    std::string_view what);

/// The cell of these columns. Errors start with `place`.
Cell checked_cell(const Matrix3& vectors, std::string_view place);

}  // namespace orthowave::detail
