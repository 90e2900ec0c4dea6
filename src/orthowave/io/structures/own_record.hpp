// What a run's structure needs beyond the atoms and the cell, as key=value pairs on one line. It
// stands where a format has room for a comment.
#pragma once

#include "orthowave/io/geometry.hpp"
#include "orthowave/io/text/lines.hpp"

namespace orthowave::detail {

/// The boundary, charge, multiplicity and functional.
std::string record_of_state(const Geometry& geometry);

/// The atoms' moments and masses, for a format that has no columns for them.
std::string record_of_atoms(const Geometry& geometry);

/// The same for their fixed components.
std::string record_of_fixed(const Geometry& geometry);

/// Takes all three from `line` into a geometry that has its atoms, if Orthowave wrote the line.
void read_own_record(std::string_view line, const Lines& place, Geometry& geometry);

}  // namespace orthowave::detail
