#include "orthowave/io/matrix_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "orthowave/io/matrices/formats.hpp"
#include "orthowave/io/text/code_page.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave {
namespace {

/// Where each of `wanted` stands in `labels`, if one is a permutation of the other.
std::optional<std::vector<Eigen::Index>> label_positions(const std::vector<std::string>& wanted,
                                                         const std::vector<std::string>& labels) {
  if (wanted.empty() || wanted.size() != labels.size()) return std::nullopt;
  std::multimap<std::string_view, Eigen::Index> unused;
  for (Eigen::Index i = 0; i < std::ssize(labels); ++i) unused.emplace(labels[i], i);
  std::vector<Eigen::Index> positions;
  for (const auto& label : wanted) {
    const auto found = unused.lower_bound(label);
    if (found == unused.end() || found->first != label) return std::nullopt;
    positions.push_back(found->second);
    unused.erase(found);
  }
  return positions;
}

LabelledMatrix checked_for_symmetry(LabelledMatrix matrix, std::string_view file) {
  // Sorting a spreadsheet moves its rows only.
  if (const auto order = label_positions(matrix.column_labels, matrix.row_labels)) {
    matrix.values = matrix.values(*order, Eigen::indexing::all).eval();
    matrix.row_labels = matrix.column_labels;
  }
  const Eigen::MatrixXd& a = matrix.values;
  for (Eigen::Index j = 0; j < a.cols(); ++j) {
    for (Eigen::Index i = j; i < a.rows(); ++i) {
      if (std::isinf(a(i, j)) || std::isinf(a(j, i))) {
        throw InputError(
            fmt::format("{}: {} is infinite", file,
                        std::isinf(a(i, j)) ? matrix.cell_name(i, j) : matrix.cell_name(j, i)));
      }
      if (std::abs(a(i, j) - a(j, i)) > 1e-6 * std::max(1.0, std::abs(a(i, j)))) {
        throw InputError(fmt::format("{}: the matrix is not symmetric: {} is {}, but {} is {}",
                                     file, matrix.cell_name(i, j), a(i, j), matrix.cell_name(j, i),
                                     a(j, i)));
      }
    }
  }
  return matrix;
}

}  // namespace

void detail::require_matrix_shape(std::size_t rows, std::size_t columns, std::string_view file,
                                  const MatrixReading& reading) {
  if (rows == 0 || columns == 0)
    throw InputError(fmt::format("{}: there is no matrix in it", file));
  if (rows != columns) {
    throw InputError(fmt::format(
        "{}: the matrix is not square: it has {} rows and {} columns, so row {}, column {} has no "
        "mirror; put labels first, and leave out totals",
        file, rows, columns, rows > columns ? columns + 1 : 1, rows > columns ? 1 : rows + 1));
  }
  if (rows > static_cast<std::size_t>(reading.max_rows)) {
    throw InputError(fmt::format("{}: the matrix has {} rows, and the limit is {}", file, rows,
                                 reading.max_rows));
  }
}

std::string LabelledMatrix::cell_name(Eigen::Index row, Eigen::Index column) const {
  const auto name = [](Eigen::Index i, const std::vector<std::string>& names) {
    return i < std::ssize(names) ? fmt::format("{} ({})", i + 1, detail::quote(names[i]))
                                 : std::to_string(i + 1);
  };
  return fmt::format("row {}, column {}", name(row, row_labels), name(column, column_labels));
}

LabelledMatrix parse_matrix(std::string_view text, std::string_view file,
                            const MatrixReading& reading) {
  for (const detail::MatrixFormat* format : detail::matrix_formats) {
    auto matrix = format->parse ? format->parse(text, file, reading) : std::nullopt;
    if (matrix) return checked_for_symmetry(std::move(*matrix), file);
  }
  throw InputError(fmt::format("{}: there is no matrix in it", file));
}

LabelledMatrix read_matrix(const std::filesystem::path& path, const MatrixReading& reading) {
  for (const detail::MatrixFormat* format : detail::matrix_formats) {
    auto matrix = format->read ? format->read(path, reading) : std::nullopt;
    if (matrix) return checked_for_symmetry(std::move(*matrix), path.string());
  }
  std::string bytes = detail::read_bytes(path);
  const bool code_page = detail::is_in_code_page(bytes);
  if (code_page) bytes = detail::from_code_page(bytes);
  LabelledMatrix matrix =
      parse_matrix(detail::decode_text(std::move(bytes), path.string()), path.string(), reading);
  matrix.dialect.code_page = code_page;
  return matrix;
}

void write_matrix(const std::filesystem::path& path, const LabelledMatrix& matrix) {
  const Eigen::Index n = matrix.values.rows();
  const auto fits = [n](const auto& labels) { return labels.empty() || std::ssize(labels) == n; };
  if (matrix.values.cols() != n || !fits(matrix.row_labels) || !fits(matrix.column_labels)) {
    throw std::invalid_argument("write_matrix needs a square matrix with no labels or all of them");
  }
  for (const detail::MatrixFormat* format : detail::matrix_formats) {
    if (detail::is_named_like(path, format->file_names)) return format->write(path, matrix);
  }
}

LabelledMatrix aligned_with(const LabelledMatrix& model, LabelledMatrix matrix,
                            std::string_view file) {
  if (matrix.values.rows() != model.values.rows()) {
    throw InputError(fmt::format("{}: it has {} rows, but the matrix that it belongs to has {}",
                                 file, matrix.values.rows(), model.values.rows()));
  }
  if (!model.labels().empty() && !matrix.labels().empty()) {
    const auto order = label_positions(model.labels(), matrix.labels());
    if (!order) {
      const auto lacking = std::ranges::find_if(model.labels(), [&](const std::string& label) {
        return std::ranges::count(matrix.labels(), label) <
               std::ranges::count(model.labels(), label);
      });
      throw InputError(fmt::format(
          "{}: it lacks the label {}; use the labels of the matrix that it belongs to, or none",
          file, detail::quote(*lacking)));
    }
    matrix.values = matrix.values(*order, *order).eval();
  }
  matrix.row_labels = model.row_labels;
  matrix.column_labels = model.column_labels;
  return matrix;
}

}  // namespace orthowave
