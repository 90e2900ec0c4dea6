#include "fuzz.hpp"
#include "orthowave/io/decks/deck_draft.hpp"

void read_input(const std::string& text) {
  using namespace orthowave::detail;
  if (looks_like_pw_input(text) && !may_leave_folder(text))
    complete_deck(parse_pw_input(text, "pw.in"));
}
