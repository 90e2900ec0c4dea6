#include "orthowave/io/geometry.hpp"

#include "fuzz.hpp"

void read_input(const std::string& text) {
  orthowave::parse_geometry(text, "input");
  orthowave::parse_geometry(text, "input", 1);
}
