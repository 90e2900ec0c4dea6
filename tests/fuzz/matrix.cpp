#include "fuzz.hpp"
#include "orthowave/io/matrix_file.hpp"

void read_input(const std::string& text) {
  orthowave::parse_matrix(text, "input", {.max_rows = 100});
  orthowave::parse_matrix(text, "input", {.rows = 2, .max_rows = 100});
}
