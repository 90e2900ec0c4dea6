#include "orthowave/io/text/text.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <fnmatch.h>
#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>
#include <cmath>
#include <cstring>
#include <memory>

#include "orthowave/io/text/code_page.hpp"
#include "orthowave/io/text/lines.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave::detail {
namespace {

constexpr char32_t byte_order_mark = 0xFEFF;

char32_t take_utf16(std::string_view& bytes, bool big_endian) {
  const auto take_unit = [&]() -> char32_t {
    if (bytes.size() < 2) return bytes = {}, U'?';
    const auto high = static_cast<unsigned char>(bytes[big_endian ? 0 : 1]);
    const auto low = static_cast<unsigned char>(bytes[big_endian ? 1 : 0]);
    bytes.remove_prefix(2);
    return high << 8 | low;
  };
  const char32_t unit = take_unit();
  if (unit < 0xD800 || unit >= 0xDC00) return unit;
  return 0x10000 + ((unit & 0x3FF) << 10 | (take_unit() & 0x3FF));
}

}  // namespace

std::string read_text(const std::filesystem::path& path, std::size_t max_bytes) {
  return decode_text(read_bytes(path, max_bytes), path.string());
}

std::string read_bytes(const std::filesystem::path& path, std::size_t max_bytes) {
  const auto refusal = [&](std::string_view cause) {
    return InputError(fmt::format("{}: {}", path.string(), cause));
  };
  const auto too_large =
      fmt::format("the file is larger than the limit of {} MiB", max_bytes >> 20);
  std::error_code error;
  if (std::filesystem::is_directory(path, error)) throw refusal("this is a folder, not a file");
  const auto size = std::filesystem::file_size(path, error);
  if (!error && size > max_bytes) throw refusal(too_large);

  // zlib passes data that is not gzipped through unchanged.
  const std::unique_ptr<gzFile_s, int (*)(gzFile)> file(gzopen(path.c_str(), "rb"), gzclose);
  if (!file) throw refusal(fmt::format("cannot open the file: {}", std::strerror(errno)));
  std::string bytes;
  std::array<char, 1 << 16> chunk;
  int status = Z_OK;
  for (int count = 1; count > 0 && status == Z_OK;) {
    count = std::max(gzread(file.get(), chunk.data(), chunk.size()), 0);
    gzerror(file.get(), &status);  // which the next read would clear
    if (bytes.size() + count > max_bytes) throw refusal(too_large);
    bytes.append(chunk.data(), count);
  }
  if (status == Z_ERRNO) throw refusal(std::strerror(errno));
  if (status != Z_OK) throw refusal("the gzip data is damaged or cut short");
  return bytes;
}

std::string decode_text(std::string bytes, std::string_view file) {
  const auto is_plain = [](unsigned char c) { return c < 0x80 && (c >= ' ' || c == '\n'); };
  if (std::ranges::all_of(bytes, is_plain)) return bytes;

  // Without a mark, UTF-16 shows in the zero half of a first character that is ASCII.
  const bool big_endian = bytes.starts_with("\xFE\xFF") || bytes[0] == 0;
  const bool wide = big_endian || bytes.starts_with("\xFF\xFE") || (bytes.size() > 1 && !bytes[1]);
  std::string text;
  text.reserve(bytes.size());
  char32_t previous = 0;
  for (std::string_view rest = bytes; !rest.empty();) {
    const char32_t code = wide ? take_utf16(rest, big_endian) : take_utf8(rest);
    if (code == 0) {
      throw InputError(fmt::format("{}: this is binary data, not UTF-8 or UTF-16 text", file));
    }
    const bool dropped = code == byte_order_mark || code == U'\u200B' || code == U'\x1A' ||
                         (code == '\n' && previous == '\r');
    previous = code;
    if (dropped) continue;
    const bool is_space = code == U'\u00A0' || code == U'\u202F' || code == U'\u3000';
    append_utf8(text, code == '\r' ? U'\n' : is_space ? U' ' : code == U'\u2212' ? U'-' : code);
  }
  return text;
}

std::optional<double> parse_number(std::string_view word) {
  if (word.starts_with('+') && !word.starts_with("+-")) word.remove_prefix(1);
  std::array<char, 128> spelling{};
  if (word.empty() || word.size() >= spelling.size()) return std::nullopt;
  char* end = spelling.data();
  for (std::size_t i = 0; i < word.size(); ++i) {
    const bool is_power = word.substr(i).starts_with("*^");  // Mathematica's, as in QM9
    const char c = is_power ? 'e' : word[i];
    i += is_power ? 1 : 0;
    // Fortran drops the letter to make room for a third digit of the exponent.
    const bool bare_exponent = (c == '-' || c == '+') && i > 0 && i + 4 == word.size() &&
                               word.find('.') < i && word[i - 1] <= '9';
    if (bare_exponent) *end++ = 'e';
    *end++ = c == 'd' || c == 'D' ? 'e' : c;
  }
  double number = 0;
  const auto [stop, error] = std::from_chars(spelling.data(), end, number);
  if (stop != end || !std::isfinite(number)) return std::nullopt;
  const bool underflow = std::find(spelling.data() + 1, end, '-') != end;
  if (error != std::errc() && !underflow) return std::nullopt;
  return number;
}

double rounding_of(std::string_view word) {
  const std::size_t point = std::min(word.find('.'), word.size());
  const std::size_t end = std::min(word.find_first_not_of("0123456789", point + 1), word.size());
  const std::size_t letter = std::min(word.find_first_of("eEdD"), word.size() - 1);
  const double exponent = word.empty() ? 0 : parse_number(word.substr(letter + 1)).value_or(0);
  const double decimals = static_cast<double>(end - point) - 1 - exponent;
  return 0.7 * std::pow(10, -std::max(4.0, decimals));
}

std::string_view trim(std::string_view text) {
  constexpr std::string_view blanks = " \t\n\r\f\v";
  const std::size_t first = text.find_first_not_of(blanks);
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(blanks) + 1 - first);
}

std::string lowercase(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return lower;
}

std::string quote(std::string_view text) {
  std::string shown;
  for (text = trim(text); !text.empty() && shown.size() < 60;) {
    append_utf8(shown, std::max(take_utf8(text), U' '));
  }
  return fmt::format("\"{}{}\"", shown, text.empty() ? "" : "…");
}

std::optional<bool> parse_logical(std::string_view word) {
  const std::string name = lowercase(take_word(word, ". \t"));
  if (name == "t" || name == "true" || name == "1") return true;
  if (name == "f" || name == "false" || name == "0") return false;
  return std::nullopt;
}

bool is_named_like(const std::filesystem::path& path, std::string_view patterns) {
  const std::string name = lowercase(path.filename().string());
  for (std::string pattern; !(pattern = take_word(patterns)).empty();) {
    if (fnmatch(pattern.c_str(), name.c_str(), 0) == 0) return true;
  }
  return false;
}

}  // namespace orthowave::detail
