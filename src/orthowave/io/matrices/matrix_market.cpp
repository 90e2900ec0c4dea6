// The Matrix Market exchange format. It has no labels, so they travel as "% label: …" comments.
#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <sstream>

#include "orthowave/io/matrices/csv_cells.hpp"
#include "orthowave/io/matrices/formats.hpp"
#include "orthowave/io/text/code_page.hpp"
#include "orthowave/io/text/lines.hpp"
#include "orthowave/io/text/safe_file.hpp"
#include "orthowave/io/text/text.hpp"

namespace orthowave::detail {
namespace {

constexpr std::string_view market_label_mark = "\n% label: ";

struct MarketKind {
  bool coordinate;
  bool pattern;
  bool symmetric;
};

MarketKind read_market_banner(std::string_view text, std::string_view file) {
  const std::string banner = lowercase(trim(text).substr(0, trim(text).find('\n')));
  Lines lines(banner, file);
  const Words words = lines.words("'%%MatrixMarket matrix FORMAT FIELD SYMMETRY'", 5);
  const auto require = [&](std::string_view word, std::initializer_list<std::string_view> known) {
    if (std::ranges::count(known, word) > 0) return;
    lines.fail(fmt::format("{} is not supported: the file must hold a real, symmetric matrix",
                           quote(word)));
  };
  require(words[1], {"matrix"});
  require(words[2], {"array", "coordinate"});
  require(words[3], {"real", "double", "integer", words[2] == "coordinate" ? "pattern" : "real"});
  require(words[4], {"general", "symmetric", "hermitian"});
  return {words[2] == "coordinate", words[3] == "pattern", words[4] != "general"};
}

std::vector<std::string> read_market_labels(std::string_view text, Eigen::Index n) {
  std::vector<std::string> labels;
  for (auto at = text.find(market_label_mark);
       at != std::string_view::npos && std::ssize(labels) <= n; at = text.find(market_label_mark)) {
    text.remove_prefix(at + market_label_mark.size());
    labels.emplace_back(trim(text.substr(0, text.find('\n'))));
  }
  if (std::ssize(labels) != n) labels.clear();
  return labels;
}

void read_market_entry(const Lines& lines, std::string_view word, int i, int j,
                       LabelledMatrix& matrix) {
  const auto number = parse_number(word);
  if (!number && !is_missing_cell(word)) {
    lines.fail(fmt::format("{} is {}, which is not a number", matrix.cell_name(i, j), quote(word)));
  }
  matrix.values(i, j) = number.value_or(std::numeric_limits<double>::quiet_NaN());
}

void read_market_array(Lines& lines, MarketKind kind, LabelledMatrix& matrix) {
  for (int j = 0; j < matrix.values.cols(); ++j) {
    for (int i = kind.symmetric ? j : 0; i < matrix.values.rows(); ++i) {
      if (lines.done()) lines.fail(fmt::format("the file ends before {}", matrix.cell_name(i, j)));
      const Words words = lines.words("an entry");
      if (words.size() > 1) lines.fail("an array has one entry on each line");
      read_market_entry(lines, words[0], i, j, matrix);
      if (kind.symmetric) matrix.values(j, i) = matrix.values(i, j);
    }
  }
}

void read_market_coordinates(Lines& lines, MarketKind kind, int count, LabelledMatrix& matrix) {
  const auto n = static_cast<int>(matrix.values.rows());
  std::vector<bool> listed(matrix.values.size());
  for (int entry = 0; entry < count; ++entry) {
    const std::size_t length = kind.pattern ? 2 : 3;
    const Words words = lines.words("an entry: row, column and value", length);
    if (words.size() > length) lines.fail("there is more than one entry on the line");
    const int i = lines.integer(words[0], "the row", 1, n) - 1;
    const int j = lines.integer(words[1], "the column", 1, n) - 1;
    const Eigen::Index place =
        kind.symmetric && i < j ? Eigen::Index{j} * n + i : Eigen::Index{i} * n + j;
    if (listed[place]) lines.fail(fmt::format("{} is listed twice", matrix.cell_name(i, j)));
    listed[place] = true;
    read_market_entry(lines, kind.pattern ? "1" : words[2], i, j, matrix);
    if (kind.symmetric) matrix.values(j, i) = matrix.values(i, j);
  }
}

std::optional<LabelledMatrix> parse_matrix_market(std::string_view text, std::string_view file,
                                                  const MatrixReading& reading) {
  if (lowercase(trim(text).substr(0, 14)) != "%%matrixmarket") return std::nullopt;
  const MarketKind kind = read_market_banner(text, file);
  Lines lines(text, file, "%");
  const Words sizes = lines.words("the size of the matrix", kind.coordinate ? 3 : 2);
  constexpr int most = std::numeric_limits<int>::max();
  const int n = lines.integer(sizes[0], "the number of rows", 0, most);
  require_matrix_shape(n, lines.integer(sizes[1], "the number of columns", 0, most), file, reading);

  LabelledMatrix matrix{Eigen::MatrixXd::Constant(n, n, reading.unlisted)};
  matrix.row_labels = matrix.column_labels = read_market_labels(text, n);
  if (kind.coordinate) {
    read_market_coordinates(lines, kind, lines.integer(sizes[2], "the number of entries", 0, most),
                            matrix);
  } else {
    read_market_array(lines, kind, matrix);
  }
  if (!lines.done()) {
    lines.words("an entry");
    lines.fail("there are more entries than the size line announces");
  }
  return matrix;
}

void write_matrix_market(const std::filesystem::path& path, const LabelledMatrix& matrix) {
  std::ostringstream out;
  const Eigen::MatrixXd& a = matrix.values;
  const bool symmetric = a == a.transpose();
  out << "%%MatrixMarket matrix array real " << (symmetric ? "symmetric" : "general");
  for (std::string label : matrix.labels()) {
    std::ranges::replace(label, '\n', ' ');
    out << market_label_mark << label;
  }
  out << fmt::format("\n{} {}\n", a.rows(), a.cols());
  for (Eigen::Index j = 0; j < a.cols(); ++j) {
    for (Eigen::Index i = symmetric ? j : 0; i < a.rows(); ++i) out << fmt::format("{}\n", a(i, j));
  }
  write_text_file(path, matrix.dialect.code_page ? to_code_page(out.view()) : out.str());
}

}  // namespace

const MatrixFormat market_format{"*.mtx", write_matrix_market, parse_matrix_market};

}  // namespace orthowave::detail
