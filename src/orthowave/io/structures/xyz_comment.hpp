// The comment line of an XYZ file: key=value pairs, and the many ways to give a charge and a spin.
#pragma once

#include <map>

#include "orthowave/io/geometry.hpp"
#include "orthowave/io/text/lines.hpp"

namespace orthowave::detail {

/// Keys are in lower case. A key or a value is a word, or is enclosed in quotes or brackets.
using CommentPairs = std::map<std::string, std::string_view>;
CommentPairs comment_pairs(std::string_view comment);

/// Sets the charge and multiplicity of `geometry`, whose atoms are known, if the comment gives
/// them. A charge that is set already stays, unless the comment has one. `place` is at the comment.
void read_charge_and_spin(std::string_view comment, const Lines& place, Geometry& geometry);

/// Whether two words could be a charge and a multiplicity.
bool is_charge_and_multiplicity(const Words& words);

}  // namespace orthowave::detail
