// Text with one byte a character, as Windows programs save it.
#pragma once

#include <string>
#include <string_view>

namespace orthowave::detail {

/// Whether these bytes are neither UTF-8 nor UTF-16.
bool is_in_code_page(std::string_view bytes);

/// The character that a byte stands for in Windows-1252, of which Latin-1 is a part.
char32_t from_windows_1252(unsigned char byte);

/// To UTF-8 and back, without the loss of any byte. Other characters stay UTF-8 on the way back.
std::string from_code_page(std::string_view bytes);
std::string to_code_page(std::string_view text);

/// Takes one character off the front. A byte that is not valid UTF-8 is taken as Windows-1252.
char32_t take_utf8(std::string_view& bytes);
void append_utf8(std::string& text, char32_t code);

}  // namespace orthowave::detail
