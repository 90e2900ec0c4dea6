// GTH parameters in the lines that CP2K's and ABINIT's files share.
#pragma once

#include "orthowave/io/text/lines.hpp"
#include "orthowave/pseudo/gth.hpp"

namespace orthowave::detail {

/// `count` numbers from `words[first]` on. Labels may follow them.
std::vector<double> numbers_from(const Lines& lines, const Words& words, std::size_t first,
                                 std::size_t count, std::string_view what);

/// "radius count c₁ c₂ …"
GaussianSeries read_counted_series(Lines& lines, std::string_view what);

/// "radius count h₁₁ h₁₂ …", then the other rows of the upper triangle. Each channel but s
/// is followed by the triangle of k in ABINIT's files, and in CP2K's if the count is marked SOC.
std::vector<GthChannel> read_counted_channels(Lines& lines, bool with_spin_orbit);

/// gth_pseudopotential, with errors that blame the line last read.
Pseudopotential sampled(const Lines& lines, const GthParameters& parameters);

}  // namespace orthowave::detail
