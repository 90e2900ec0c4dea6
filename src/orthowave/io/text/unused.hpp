// A reader accounts for every record. Those that it neither uses nor knows to be idle go here.
#pragma once

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <string>
#include <vector>

namespace orthowave::detail {

class Unused {
 public:
  void add(std::string_view name) {
    if (names_.size() > most_shown || std::ranges::count(names_, name) > 0) return;
    names_.emplace_back(names_.size() < most_shown ? name.substr(0, 60) : "…");
  }

  /// Adds "FILE: these KIND are not used: …" to the notes, if there are any.
  void report(std::string_view file, std::string_view kind, std::vector<std::string>& notes) const {
    if (!names_.empty())
      notes.push_back(
          fmt::format("{}: these {} are not used: {}", file, kind, fmt::join(names_, ", ")));
  }

 private:
  static constexpr std::size_t most_shown = 12;
  std::vector<std::string> names_;
};

}  // namespace orthowave::detail
