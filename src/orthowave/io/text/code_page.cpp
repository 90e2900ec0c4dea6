#include "orthowave/io/text/code_page.hpp"

#include <array>
#include <bit>

namespace orthowave::detail {
namespace {

/// Bytes 0x80 to 0x9F. The five without a character keep their value.
constexpr std::u32string_view windows_1252_extras =
    U"€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8DŽ\x8F\x90‘’“”•–—˜™š›œ\x9DžŸ";
static_assert(windows_1252_extras.size() == 32);

/// Stands for a byte 0xA0 that may be half of an East Asian character, and so is no space.
constexpr char32_t second_half = 0xE0A0;

}  // namespace

char32_t from_windows_1252(unsigned char byte) {
  return byte >= 0x80 && byte < 0xA0 ? windows_1252_extras[byte - 0x80] : byte;
}

char32_t take_utf8(std::string_view& bytes) {
  const auto first = static_cast<unsigned char>(bytes[0]);
  const std::size_t length = std::countl_one(first);
  bool valid = length >= 2 && length <= 4 && length <= bytes.size();
  char32_t code = first & (0x7F >> length);
  for (std::size_t i = 1; valid && i < length; ++i) {
    valid = (bytes[i] & 0xC0) == 0x80;
    code = code << 6 | (bytes[i] & 0x3F);
  }
  bytes.remove_prefix(valid ? length : 1);
  return valid ? code : from_windows_1252(first);
}

void append_utf8(std::string& text, char32_t code) {
  if (code > 0x10FFFF || (code >= 0xD800 && code < 0xE000)) code = U'?';
  const int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
  constexpr std::array<char32_t, 4> lead = {0, 0xC0, 0xE0, 0xF0};
  text += static_cast<char>(lead[more] | code >> 6 * more);
  for (int i = more - 1; i >= 0; --i) text += static_cast<char>(0x80 | (code >> 6 * i & 0x3F));
}

bool is_in_code_page(std::string_view bytes) {
  if (bytes.find('\0') != std::string_view::npos || bytes.starts_with("\xEF\xBB\xBF")) return false;
  while (!bytes.empty()) {
    const std::size_t before = bytes.size();
    if (take_utf8(bytes) >= 0x80 && bytes.size() + 1 == before) return true;
  }
  return false;
}

std::string from_code_page(std::string_view bytes) {
  std::string text;
  unsigned char previous = 0;
  for (const unsigned char byte : bytes) {
    append_utf8(text, byte == 0xA0 && previous >= 0x80 ? second_half : from_windows_1252(byte));
    previous = byte;
  }
  return text;
}

std::string to_code_page(std::string_view text) {
  std::string bytes;
  while (!text.empty()) {
    char32_t code = take_utf8(text);
    if (code == second_half) code = 0xA0;
    if (const auto at = windows_1252_extras.find(code); at != std::u32string_view::npos)
      code = 0x80 + at;
    if (code <= 0xFF) {
      bytes += static_cast<char>(code);
    } else {
      append_utf8(bytes, code);
    }
  }
  return bytes;
}

}  // namespace orthowave::detail
