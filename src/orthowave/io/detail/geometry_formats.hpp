#pragma once

#include "orthowave/io/detail/lines.hpp"
#include "orthowave/io/geometry.hpp"

namespace orthowave::detail {

bool looks_like_xyz(std::string_view text);
Geometry parse_xyz(std::string_view text, std::string_view file, std::optional<int> frame);

bool looks_like_poscar(std::string_view text);
Geometry parse_poscar(std::string_view text, std::string_view file);

/// Lines of "element x y z" to the end of the text. `unit` is the length unit in bohr.
std::vector<Atom> parse_atom_list(Lines lines, double unit);

/// The element of "C", "cl", "6", "C1", "Fe_pv" or "D".
std::optional<int> element_of_label(std::string_view label);
int read_element(const Lines& lines, std::string_view label);

/// The three numbers that start at `words[first]`.
Vector3 read_vector(const Lines& lines, const Words& words, std::size_t first,
                    std::string_view what);

/// T, F, true, .false. and the like.
std::optional<bool> parse_logical(std::string_view word);

/// The cell of these columns. Errors start with `place`.
Cell checked_cell(const Matrix3& vectors, std::string_view place);

}  // namespace orthowave::detail
