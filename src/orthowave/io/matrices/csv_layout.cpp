// Which cells of a table are labels, and which are the matrix.
#include "orthowave/io/matrices/csv_cells.hpp"

#include <algorithm>
#include <set>
#include <span>

namespace orthowave::detail {
namespace {

using CellSpan = std::span<const std::string_view>;

bool is_text_cell(std::string_view cell) { return !is_missing_cell(cell) && !cell_number(cell); }

/// One stray word among numbers is a bad cell, not a row of labels.
bool mostly_text(CellSpan cells) {
  const auto numbers =
      std::ranges::count_if(cells, [](auto cell) { return cell_number(cell).has_value(); });
  return std::ranges::count_if(cells, is_text_cell) > numbers;
}

/// Distinct whole numbers: years, identifiers, or the 0, 1, 2, … of pandas.
bool are_numeric_labels(CellSpan cells) {
  const auto is_whole = [](std::string_view cell) {
    return !cell.empty() && cell.find_first_not_of("0123456789") == std::string_view::npos;
  };
  return cells.size() >= 2 && std::ranges::all_of(cells, is_whole) &&
         std::set(cells.begin(), cells.end()).size() == cells.size();
}

bool counts_up(CellSpan cells) {
  return are_numeric_labels(cells) && cell_number(cells.front()) <= 1 &&
         std::ranges::adjacent_find(cells, [](auto a, auto b) {
           return cell_number(a).value_or(0) + 1 != cell_number(b);
         }) == cells.end();
}

std::size_t table_width(const std::vector<CsvRow>& rows) {
  std::size_t width = 0;
  for (const CsvRow& row : rows) width = std::max(width, row.cells.size());
  return width;
}

bool has_inner_diagonal(const std::vector<CsvRow>& rows) {
  for (std::size_t i = 1; i < rows.size(); ++i) {
    if (i >= rows[i].cells.size() || cell_number(rows[i].cells[i]) != 1) return false;
  }
  return rows.size() > 2;
}

CsvLayout layout_as_it_stands(const std::vector<CsvRow>& rows, std::size_t size) {
  if (rows.empty()) return {};
  const std::size_t height = rows.size(), width = table_width(rows);
  std::vector<std::string_view> first_cells;
  first_cells.reserve(height);
  for (const CsvRow& row : rows) first_cells.push_back(row.cells.front());
  const CellSpan top = rows.front().cells, left = first_cells;

  const auto are_names = [](CellSpan cells) {
    return mostly_text(cells) && mostly_text(cells.subspan(1));
  };
  CsvLayout layout{.header = are_names(top), .index = are_names(left)};
  if (height == width + 1) layout.header = mostly_text(top) || counts_up(top);
  if (width == height + 1) layout.index = mostly_text(left) || counts_up(left);
  if (height == width && !cell_number(top.front())) {
    const bool numeric = are_numeric_labels(left.subspan(1)) || has_inner_diagonal(rows);
    const bool both = size > 0
                          ? height == size + 1
                          : numeric || (top.front().empty() && (layout.header || layout.index));
    if (both) layout.header = layout.index = true;
  }
  // R's write.table
  if (top.size() + 1 == width && height == width && (mostly_text(top) || counts_up(top)))
    layout.header = layout.index = true;
  layout.rows = height - (layout.header ? 1 : 0);
  layout.columns = width - (layout.index ? 1 : 0);
  return layout;
}

/// An empty row, or a lone text such as a title.
bool is_remark(const CsvRow& row) {
  const auto filled = std::ranges::count_if(row.cells, [](auto cell) { return !cell.empty(); });
  return filled == 0 || (filled == 1 && std::ranges::any_of(row.cells, is_text_cell));
}

void remove_empty_columns(std::vector<CsvRow>& rows) {
  std::vector<bool> used(table_width(rows));
  for (const CsvRow& row : rows) {
    for (std::size_t j = 0; j < row.cells.size(); ++j) used[j] = used[j] || !row.cells[j].empty();
  }
  for (CsvRow& row : rows) {
    std::size_t kept = 0;
    for (std::size_t j = 0; j < row.cells.size(); ++j) {
      if (used[j]) row.cells[kept++] = row.cells[j];
    }
    row.cells.resize(std::max<std::size_t>(kept, 1));
  }
}

void remove_remarks(std::vector<CsvRow>& rows) {
  std::erase_if(rows, [](const CsvRow& row) {
    return std::ranges::all_of(row.cells, &std::string_view::empty);
  });
  rows.erase(rows.begin(), std::ranges::find_if_not(rows, is_remark));
  // A last row with nothing but its label belongs to the matrix if the header has that label.
  const auto is_in_header = [&](const CsvRow& row) {
    return !row.cells.front().empty() &&
           std::ranges::count(rows.front().cells, row.cells.front()) > 0;
  };
  while (!rows.empty() && is_remark(rows.back()) && !is_in_header(rows.back())) rows.pop_back();
}

}  // namespace

CsvLayout find_layout(std::vector<CsvRow>& rows, std::size_t size) {
  CsvLayout layout = layout_as_it_stands(rows, size);
  // Without labels, an empty row may be one of missing entries. Only the size can tell.
  const bool as_expected = layout.rows == size && layout.columns == size && size > 0;
  if (!as_expected) {
    remove_remarks(rows);
    remove_empty_columns(rows);
    layout = layout_as_it_stands(rows, size);
  }
  if (layout.header && layout.index && rows.front().cells.size() == layout.columns) {
    rows.front().cells.insert(rows.front().cells.begin(), "");
  }
  return layout;
}

}  // namespace orthowave::detail
