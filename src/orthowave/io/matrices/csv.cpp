// CSV as spreadsheets, pandas, NumPy and R write it.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <sstream>

#include "orthowave/io/matrices/csv_cells.hpp"
#include "orthowave/io/matrices/formats.hpp"
#include "orthowave/io/text/code_page.hpp"
#include "orthowave/io/text/safe_file.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave::detail {
namespace {

/// Rows must be of one length, or make a lower triangle.
void require_whole_rows(const std::vector<CsvRow>& rows, const CsvLayout& layout,
                        std::string_view file) {
  const std::size_t first = layout.header ? 1 : 0, labels = layout.index ? 1 : 0;
  bool triangle = rows.empty() || !layout.header || rows[0].cells.size() == labels + layout.columns;
  for (std::size_t i = first; i < rows.size(); ++i)
    triangle = triangle && rows[i].cells.size() == labels + i - first + 1;
  if (triangle) return;
  for (const CsvRow& row : rows) {
    const std::size_t length = row.cells.size(), expected = rows[0].cells.size();
    if (length == expected) continue;
    throw InputError(
        fmt::format("{}:{}: the row has {} cells, but line {} has {}, so cell {} is {}", file,
                    row.line, length, rows[0].line, expected, std::min(length, expected) + 1,
                    length < expected ? "lacking" : "too many"));
  }
}

/// Tells a decimal comma from one that groups thousands, by all the numbers of a file.
class DecimalMarks {
 public:
  void note(std::string_view cell) {
    const std::size_t comma = cell.find(',');
    point_ = point_ || cell.find('.') != std::string_view::npos;
    if (comma == std::string_view::npos) return;
    if (example_.empty()) example_ = cell;
    certain_ = certain_ || cell.size() != comma + 4 || comma == 0 ||
               cell_number(cell.substr(0, comma)) == 0;
  }

  bool is_comma(char separator, std::string_view file) const {
    if (example_.empty()) return false;
    if (!point_ && (certain_ || separator == ';')) return true;
    throw InputError(
        fmt::format("{}: the comma in {} may mark decimals or thousands; write all numbers with "
                    "one decimal mark and no grouping",
                    file, quote(example_)));
  }

 private:
  std::string_view example_;
  bool point_ = false;
  bool certain_ = false;
};

std::string csv_label(const std::string& label) {
  if (!label.empty() && label.find_first_of("\",;|\t\n #") == std::string::npos) return label;
  std::string quoted = "\"";
  for (const char c : label) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

std::optional<LabelledMatrix> parse_csv_matrix(std::string_view text, std::string_view file,
                                               const MatrixReading& reading) {
  constexpr std::size_t margin = 16;  // for labels and notes
  CsvTable table = split_csv(text, file, reading.max_rows + margin);
  const CsvLayout layout = find_layout(table.rows, reading.rows.value_or(0));
  require_whole_rows(table.rows, layout, file);
  require_matrix_shape(layout.rows, layout.columns, file, reading);

  const std::size_t n = layout.rows, top = layout.header ? 1 : 0, left = layout.index ? 1 : 0;
  LabelledMatrix matrix{Eigen::MatrixXd::Constant(n, n, std::numeric_limits<double>::quiet_NaN())};
  if (layout.header && layout.index) matrix.corner = cell_text(table.rows[0].cells[0]);
  for (std::size_t i = 0; i < n; ++i) {
    if (layout.header) matrix.column_labels.push_back(cell_text(table.rows[0].cells[left + i]));
    if (layout.index) matrix.row_labels.push_back(cell_text(table.rows[top + i].cells[0]));
  }

  DecimalMarks marks;
  for (std::size_t i = 0; i < n; ++i) {
    const CsvRow& row = table.rows[top + i];
    for (std::size_t j = 0; left + j < row.cells.size(); ++j) {
      const std::string_view cell = row.cells[left + j];
      if (const auto number = cell_number(cell)) {
        matrix.values(i, j) = *number;
        marks.note(cell);
      } else if (!is_missing_cell(cell)) {
        throw InputError(fmt::format(
            "{}:{}: {} is {}, which is not a number; leave a missing entry empty or write NA", file,
            row.line, matrix.cell_name(i, j), quote(cell)));
      }
    }
  }
  matrix.dialect = {table.separator, marks.is_comma(table.separator, file)};
  return matrix;
}

/// The matrix's own separator, unless the file's name or a decimal comma asks for another.
char separator_for(const std::filesystem::path& path, CsvDialect dialect) {
  char separator = dialect.separator;
  if (is_named_like(path, "*.tsv")) separator = '\t';
  if (is_named_like(path, "*.csv") && separator != ';') separator = ',';
  return dialect.decimal_comma && (separator == ',' || separator == ' ') ? ';' : separator;
}

void write_csv_matrix(const std::filesystem::path& path, const LabelledMatrix& matrix) {
  const char separator = separator_for(path, matrix.dialect);
  std::ostringstream out;
  const bool index = !matrix.row_labels.empty();
  const auto start_cell = [&](Eigen::Index j) {
    if (index || j > 0) out << separator;
  };
  if (!matrix.column_labels.empty()) {
    if (index && (!matrix.corner.empty() || separator == ' ')) out << csv_label(matrix.corner);
    for (Eigen::Index j = 0; j < matrix.values.cols(); ++j) {
      start_cell(j);
      out << csv_label(matrix.column_labels[j]);
    }
    out << '\n';
  }
  for (Eigen::Index i = 0; i < matrix.values.rows(); ++i) {
    if (index) out << csv_label(matrix.row_labels[i]);
    for (Eigen::Index j = 0; j < matrix.values.cols(); ++j) {
      const double value = matrix.values(i, j);
      std::string number = std::isnan(value) ? "NA" : fmt::format("{}", value);
      if (matrix.dialect.decimal_comma) std::ranges::replace(number, '.', ',');
      start_cell(j);
      out << number;
    }
    out << '\n';
  }
  write_text_file(path, matrix.dialect.code_page ? to_code_page(out.view()) : out.str());
}

}  // namespace

const MatrixFormat csv_format{"*", write_csv_matrix, parse_csv_matrix};

}  // namespace orthowave::detail
