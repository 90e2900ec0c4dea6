// What the readers refuse before they allocate. All are far above real use.
#pragma once

#include <cstddef>

namespace orthowave::limits {

inline constexpr std::size_t mebibyte = std::size_t{1} << 20;

/// Sizes count the text after gzip is undone.
inline constexpr std::size_t text_bytes = 1024 * mebibyte;
inline constexpr std::size_t geometry_bytes = 256 * mebibyte;
inline constexpr std::size_t pseudopotential_bytes = 64 * mebibyte;
inline constexpr std::size_t deck_bytes = 8 * mebibyte;

inline constexpr int words_per_line = 100'000;
inline constexpr int nesting = 32;  ///< of a deck's arrays, tables and dotted keys
inline constexpr int atoms = 20'000;
inline constexpr int kpoints = 1'000'000;
inline constexpr int grid_side = 4096;
inline constexpr int bands = 1'000'000;
inline constexpr double ecut = 1e4;       ///< hartree
inline constexpr double cell_side = 1e4;  ///< bohr
inline constexpr int radial_points = 100'000;
inline constexpr int projectors = 32;  ///< radial functions of one pseudopotential

}  // namespace orthowave::limits
