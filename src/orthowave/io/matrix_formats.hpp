// The formats behind matrix_file.hpp. Readers give square matrices, not yet checked for symmetry.
#pragma once

#include <ostream>

#include "orthowave/io/matrix_file.hpp"

namespace orthowave::detail {

LabelledMatrix parse_csv_matrix(std::string_view text, std::string_view file,
                                const MatrixReading& reading);
void write_csv_matrix(std::ostream& out, const LabelledMatrix& matrix, CsvDialect dialect);

LabelledMatrix parse_matrix_market(std::string_view text, std::string_view file,
                                   const MatrixReading& reading);
void write_matrix_market(std::ostream& out, const LabelledMatrix& matrix);

bool is_hdf5_file(const std::filesystem::path& path);
/// An empty `dataset` means the one called "matrix", or else the only two-dimensional one.
LabelledMatrix read_hdf5_matrix(const std::filesystem::path& path, const std::string& dataset,
                                const MatrixReading& reading);
void write_hdf5_matrix(const std::filesystem::path& path, const LabelledMatrix& matrix);

/// Throws InputError unless this is the shape of a square matrix within the limit.
void require_matrix_shape(std::size_t rows, std::size_t columns, std::string_view file,
                          const MatrixReading& reading);

}  // namespace orthowave::detail
