// The formats of matrix files. Each is defined in a source of its own, and listed here.
#pragma once

#include <array>

#include "orthowave/io/matrix_file.hpp"

namespace orthowave::detail {

/// Its readers give square matrices that are not yet checked for symmetry.
struct MatrixFormat {
  std::string_view file_names;  ///< patterns of the files that are written in it
  void (*write)(const std::filesystem::path& path, const LabelledMatrix& matrix);
  /// A format of text has `parse`, and a binary one `read`. Both pass over another's file.
  std::optional<LabelledMatrix> (*parse)(std::string_view text, std::string_view file,
                                         const MatrixReading& reading) = nullptr;
  std::optional<LabelledMatrix> (*read)(const std::filesystem::path& path,
                                        const MatrixReading& reading) = nullptr;
};

extern const MatrixFormat hdf5_matrix_format, market_format, csv_format;

/// In the order in which they are tried. CSV takes whatever is left.
inline constexpr std::array matrix_formats = {&hdf5_matrix_format, &market_format, &csv_format};

/// Throws InputError unless this is the shape of a square matrix within the limit.
void require_matrix_shape(std::size_t rows, std::size_t columns, std::string_view file,
                          const MatrixReading& reading);

}  // namespace orthowave::detail
