// CSV text as rows of cells, and what a cell can hold.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace orthowave::detail {

struct CsvRow {
  int line = 0;
  std::vector<std::string_view> cells;  ///< without outer quotes and blanks
};

struct CsvTable {
  char separator = ',';  ///< a space stands for any run of blanks
  std::vector<CsvRow> rows;
};

/// Finds the separator, unless it is given, and splits the text, which has to outlive the result.
/// Blank lines and lines that start with "# " are left out. Throws InputError beyond `limit` rows
/// or cells in a row.
CsvTable split_csv(std::string_view text, std::string_view file, std::size_t limit,
                   std::optional<char> separator = {});

/// Whether the cell is empty, or NA in one of its spellings.
bool is_missing_cell(std::string_view cell);

/// A number with a decimal point or comma, perhaps as a percentage.
std::optional<double> cell_number(std::string_view cell);

/// The cell with its doubled quotes undone.
std::string cell_text(std::string_view cell);

struct CsvLayout {
  bool header = false;   ///< the first row holds labels
  bool index = false;    ///< the first column does
  std::size_t rows = 0;  ///< of the matrix
  std::size_t columns = 0;
};

/// Fills in the corner that R leaves out of a header. Unless the matrix has the expected `size` as
/// it stands, removes titles, notes, and empty rows and columns. A size of 0 is unknown.
CsvLayout find_layout(std::vector<CsvRow>& rows, std::size_t size);

}  // namespace orthowave::detail
