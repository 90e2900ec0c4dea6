// Which cells of a table are labels, and which are the matrix.
#pragma once

#include "orthowave/io/matrices/csv_cells.hpp"

namespace orthowave::detail {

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
