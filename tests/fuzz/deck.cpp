#include "orthowave/io/deck.hpp"

#include "fuzz.hpp"

void read_input(const std::string& text) {
  if (!may_leave_folder(text)) orthowave::parse_deck(text);
}
