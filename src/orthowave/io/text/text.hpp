// The one place where bytes become text, and words become numbers.
#pragma once

#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "orthowave/io/limits.hpp"

namespace orthowave::detail {

/// A file, gzipped or not, after decode_text. Throws InputError if it cannot be read or holds more
/// than `max_bytes`.
std::string read_text(const std::filesystem::path& path,
                      std::size_t max_bytes = limits::text_bytes);

/// The same before decode_text.
std::string read_bytes(const std::filesystem::path& path,
                       std::size_t max_bytes = limits::text_bytes);

/// UTF-8 with \n line ends, plain spaces and no byte-order mark, from UTF-8, UTF-16 or
/// Windows-1252. Throws InputError, naming `file`, for binary data.
std::string decode_text(std::string bytes, std::string_view file);

/// The finite number that the whole word spells. Fortran's +1.5D0 and 1.5-100 count, and 1.5*^-6.
std::optional<double> parse_number(std::string_view word);

/// What the number that a word spells may be off by, if it was rounded or cut. One with fewer than
/// four decimals counts as having four.
double rounding_of(std::string_view word);

/// T, F, true, .false. and the like.
std::optional<bool> parse_logical(std::string_view word);

/// Whether the file's name, in lower case, fits one of the shell's `patterns`, such as "*.h5
/// *.hdf5".
bool is_named_like(const std::filesystem::path& path, std::string_view patterns);

std::string_view trim(std::string_view text);
std::string lowercase(std::string_view text);

/// Users' text made fit for a message: in quotes, on one line, and cut short if long.
std::string quote(std::string_view text);

/// The known word that `word` is most likely a slip for, if any is near enough.
std::optional<std::string_view> nearest_word(std::string_view word,
                                             std::span<const std::string_view> known);

}  // namespace orthowave::detail
