// The scalar-relativistic part of a fully relativistic UPF file.
#pragma once

#include "orthowave/io/pseudo/upf_tables.hpp"

namespace orthowave::detail {

/// Returns whether the tables had projectors with j = l ± ½.
bool average_spin_orbit(const Lines& place, UpfTables& tables);

}  // namespace orthowave::detail
