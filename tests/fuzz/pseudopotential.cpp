#include "fuzz.hpp"
#include "orthowave/io/pseudopotentials.hpp"

void read_input(const std::string& text) { orthowave::parse_pseudopotential(text, "input"); }
