// A note is a remark or a warning. Its kind is in its first word, where users' scripts look for it.
#pragma once

#include <fmt/format.h>

#include <string>

namespace orthowave::detail {

inline constexpr std::string_view warning_mark = "warning: ";

template <class... Values>
std::string warning(fmt::format_string<Values...> text, Values&&... values) {
  return std::string(warning_mark) + fmt::format(text, std::forward<Values>(values)...);
}

inline bool is_warning(std::string_view note) { return note.starts_with(warning_mark); }

}  // namespace orthowave::detail
