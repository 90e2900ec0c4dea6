// Symmetric matrices with labels, in CSV, Matrix Market and HDF5 files.
#pragma once

#include <Eigen/Core>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace orthowave {

struct CsvDialect {
  char separator = ',';
  bool decimal_comma = false;
  /// The file is in a code page. Its labels are read as Windows-1252 and written back byte for
  /// byte, so those of other code pages survive too.
  bool code_page = false;
};

struct LabelledMatrix {
  Eigen::MatrixXd values;  ///< NaN marks a missing entry
  /// Each is empty, or has one label for each row.
  std::vector<std::string> row_labels = {};
  std::vector<std::string> column_labels = {};
  std::string corner = {};  ///< the cell where both kinds of labels meet
  CsvDialect dialect = {};

  /// The column labels, or else those of the rows.
  const std::vector<std::string>& labels() const {
    return column_labels.empty() ? row_labels : column_labels;
  }
  /// Such as row 2 ("oil"), column 1 ("gas"), for indices from 0.
  std::string cell_name(Eigen::Index row, Eigen::Index column) const;
};

struct MatrixReading {
  /// The value of entries that a Matrix Market coordinate file does not list.
  double unlisted = 0;
  /// The size, if it is known. It tells numeric labels from a first row of numbers.
  std::optional<Eigen::Index> rows = {};
  /// Larger matrices are refused before they are allocated.
  Eigen::Index max_rows = 10'000;
};

/// Tells the format by the content. "file.h5:name" picks a dataset. Throws InputError, naming the
/// cell, unless the matrix is square, numeric and symmetric to six digits where it is not missing.
LabelledMatrix read_matrix(const std::filesystem::path& path, const MatrixReading& reading = {});

/// The same for the decoded text of a CSV or Matrix Market file. `file` is for messages.
LabelledMatrix parse_matrix(std::string_view text, std::string_view file,
                            const MatrixReading& reading = {});

/// Writes Matrix Market for .mtx, HDF5 for .h5 and .hdf5, and else CSV, with tabs for .tsv.
void write_matrix(const std::filesystem::path& path, const LabelledMatrix& matrix);

/// `matrix` in the order of `model`, by their labels if both have some. Throws InputError, naming
/// `file`, if their sizes or labels differ.
LabelledMatrix aligned_with(const LabelledMatrix& model, LabelledMatrix matrix,
                            std::string_view file);

}  // namespace orthowave
