#include "orthowave/io/text/lines.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave::detail {

std::string_view take_word(std::string_view& text, std::string_view separators) {
  text.remove_prefix(std::min(text.find_first_not_of(separators), text.size()));
  const std::string_view word = text.substr(0, text.find_first_of(separators));
  text.remove_prefix(word.size());
  return word;
}

bool has_line(std::string_view text, bool (*test)(std::string_view line)) {
  while (!text.empty()) {
    if (test(trim(take_word(text, "\n")))) return true;
  }
  return false;
}

bool lists_word(std::string_view list, std::string_view word) {
  for (std::string_view known; !(known = take_word(list)).empty();) {
    if (known == word) return true;
  }
  return false;
}

bool lists_start_of(std::string_view list, std::string_view word) {
  for (std::string_view known; !(known = take_word(list)).empty();) {
    if (word.starts_with(known)) return true;
  }
  return false;
}

Lines::Lines(std::string_view text, std::string_view file, std::string_view comment_marks,
             int first_line)
    : rest_(text), file_(file), comment_marks_(comment_marks), line_number_(first_line - 1) {}

bool Lines::done() const {
  for (Lines ahead = *this; !ahead.rest_.empty();) {
    if (ahead.line("").find_first_not_of(" \t,") != std::string_view::npos) return false;
  }
  return true;
}

std::string_view Lines::line(std::string_view expected) {
  if (rest_.empty()) fail(fmt::format("the text ends before {}: is it cut short?", expected));
  const std::string_view whole = rest_.substr(0, rest_.find('\n'));
  rest_.remove_prefix(std::min(whole.size() + 1, rest_.size()));
  ++line_number_;
  return comment_marks_.empty() ? whole : whole.substr(0, whole.find_first_of(comment_marks_));
}

Words Lines::words(std::string_view expected, std::size_t at_least) {
  while (true) {
    const std::string_view text = line(expected);
    Words found = split(text);
    if (found.empty()) continue;
    if (found.size() < at_least) fail(fmt::format("expected {}, found {}", expected, quote(text)));
    return found;
  }
}

std::vector<double> Lines::numbers(std::size_t count, std::string_view expected) {
  std::vector<double> found;
  while (found.size() < count) {
    for (const std::string_view word : words(expected)) {
      if (found.size() < count) found.push_back(number(word, expected));
    }
  }
  return found;
}

Words Lines::split(std::string_view line) const {
  Words found;
  for (std::string_view word; !(word = take_word(line)).empty();) {
    if (found.size() == limits::words_per_line) {
      fail(fmt::format("the line has more than {} words", limits::words_per_line));
    }
    while (word.ends_with(',')) word.remove_suffix(1);
    if (!word.empty()) found.push_back(word);
  }
  return found;
}

double Lines::number(std::string_view word, std::string_view what) const {
  if (const auto value = parse_number(word)) return *value;
  const bool has_comma = word.find(',') != std::string_view::npos;
  fail(fmt::format("expected a number for {}, found {}{}", what, quote(word),
                   has_comma ? ": write decimals with a point, and part columns with spaces" : ""));
}

int Lines::integer(std::string_view word, std::string_view what, int low, int high) const {
  const auto value = parse_number(word);
  if (!value || *value != std::floor(*value) || *value < low || *value > high) {
    fail(fmt::format("expected {}, a whole number from {} to {}, found {}", what, low, high,
                     quote(word)));
  }
  return static_cast<int>(*value);
}

std::string Lines::place() const { return fmt::format("{}:{}", file_, std::max(line_number_, 1)); }

void Lines::fail(std::string_view cause) const {
  throw InputError(fmt::format("{}: {}", place(), cause));
}

}  // namespace orthowave::detail
