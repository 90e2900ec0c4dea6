// Results as text for a terminal.
#pragma once

#include <string>
#include <vector>

#include "orthowave/io/json.hpp"

namespace orthowave::detail {

std::string text_of(const Calculation& calculation, const Plan& sizes);
std::string text_of(const GroundState& state);
std::string text_of(const Relaxation& relaxation);
/// The cells of the paper's Table 6, under a row of headings.
std::vector<std::vector<std::string>> comparison_rows(const Comparisons& comparisons);
/// The same as aligned Markdown.
std::string text_of(const Comparisons& comparisons);
std::string text_of(const CutoffScan& scan, double accuracy);
/// Columns for a plotting program.
std::string text_of(const Bands& bands, const BandPath& path, const GroundState& state);
/// Such as "The gap is 0.021 hartree (0.57 eV), and indirect: …". Empty if it is not known.
std::string gap_sentence(const Bands& bands, const BandPath& path, const GroundState& state);
std::string text_of(const DensityOfStates& dos, double fermi_level);

}  // namespace orthowave::detail
