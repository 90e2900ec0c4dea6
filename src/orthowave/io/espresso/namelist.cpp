#include "orthowave/io/espresso/namelist.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "orthowave/io/text/lines.hpp"
#include "orthowave/io/text/text.hpp"

namespace orthowave::detail {
namespace {

struct NamelistToken {
  std::string text;
  bool quoted = false;
};

/// The next =, /, string, key or value of a line; none at its end or at a comment.
std::optional<NamelistToken> take_namelist_token(std::string_view& line, const Lines& lines) {
  line.remove_prefix(std::min(line.find_first_not_of(" \t,;"), line.size()));
  if (line.empty() || line[0] == '!' || line[0] == '#') return std::nullopt;
  NamelistToken token{"", line[0] == '\'' || line[0] == '"'};
  std::size_t end = 1;
  if (token.quoted) {
    end = line.find(line[0], 1);
    if (end == std::string_view::npos) lines.fail("a string has no closing quote");
    token.text = line.substr(1, end++ - 1);
  } else {
    if (line[0] != '=' && line[0] != '/')
      end = std::min(line.find_first_of(" \t,;=/!"), line.size());
    if (line.substr(0, end).find('(') < end || trim(line.substr(end)).starts_with('(')) {
      end = std::min(line.find(')'), line.size() - 1) + 1;  // an index may hold blanks and commas
    }
    token.text = line.substr(0, end);
    std::erase_if(token.text, [](char c) { return c == ' ' || c == '\t'; });
  }
  line.remove_prefix(end);
  return token;
}

/// In "celldm = 10, 0, 1.6" or "celldm(2) = 0, 1.6", the key of the value at `offset`.
std::string key_of_element(const std::string& key, int offset, bool is_list) {
  if (!is_list) return key;
  const std::size_t open = key.find('(');
  const std::string index =
      open == std::string::npos ? "1" : key.substr(open + 1, key.size() - open - 2);
  const double first = std::clamp(parse_number(index).value_or(1), 0.0, 1e6);
  return fmt::format("{}({})", key.substr(0, open), static_cast<int>(first) + offset);
}

}  // namespace

double NamelistValue::number(double low, double high) const {
  const double value = place.number(text, key);
  if (value < low || value > high)
    fail(fmt::format("expected a number from {:g} to {:g}", low, high));
  return value;
}

int NamelistValue::integer(int low, int high) const { return place.integer(text, key, low, high); }

bool NamelistValue::logical() const {
  if (const auto value = parse_logical(text)) return *value;
  fail("expected .true. or .false.");
}

std::string NamelistValue::word() const { return lowercase(trim(text)); }

void NamelistValue::fail(std::string_view cause) const {
  place.fail(fmt::format("{} = {}: {}", key, quote(text), cause));
}

Namelists::Namelists(Lines& lines) {
  // Fortran skips whatever stands above a namelist, such as a title.
  for (Lines ahead = lines; !ahead.done();) {
    std::string_view line;
    while (line.empty()) line = trim(ahead.line("a namelist"));
    if (lowercase(line).starts_with("atomic_") || lowercase(line).starts_with("k_points") ||
        lowercase(line).starts_with("cell_parameters")) {
      return;
    }
    if (!line.starts_with('&')) continue;
    read_group(ahead, line);
    lines = ahead;
  }
}

void Namelists::read_group(Lines& lines, std::string_view line) {
  const std::string group = lowercase(take_word(line, "& \t,/"));
  std::vector<std::pair<NamelistToken, Lines>> tokens;
  while (true) {
    const auto token = take_namelist_token(line, lines);
    if (!token) {
      line = lines.line(fmt::format("the / that closes &{}", group));
      continue;
    }
    if (!token->quoted && (token->text == "/" || lowercase(token->text) == "&end")) {
      if (line.substr(0, 1).find_first_not_of(" \t,!&") == 0)
        lines.fail("a / closes the namelist: put paths in quotes, and write fractions as decimals");
      break;
    }
    if (!token->quoted && token->text.starts_with('&'))
      lines.fail(fmt::format("&{} is not closed by a /", group));
    if (tokens.size() == limits::words_per_line) lines.fail(fmt::format("&{} is too long", group));
    tokens.emplace_back(*token, lines);
  }

  const auto is_key = [&](std::size_t i) {
    return i + 1 < tokens.size() && !tokens[i + 1].first.quoted && tokens[i + 1].first.text == "=";
  };
  for (std::size_t at = 0, end = 0; at < tokens.size(); at = end) {
    const std::string key = lowercase(tokens[at].first.text);
    if (!is_key(at))
      tokens[at].second.fail(fmt::format("expected key = value, found {}", quote(key)));
    for (end = at + 2; end < tokens.size() && !is_key(end);) ++end;
    for (std::size_t i = at + 2; i < end; ++i) {
      const std::string name = key_of_element(key, static_cast<int>(i - at - 2), end > at + 3);
      values_.insert_or_assign(name,
                               NamelistValue{name, group, tokens[i].first.text, tokens[i].second});
    }
  }
}

std::optional<NamelistValue> Namelists::take(const std::string& key) {
  auto node = values_.extract(key);
  if (!node && key.ends_with("(1)")) node = values_.extract(key.substr(0, key.size() - 3));
  return node ? std::optional(node.mapped()) : std::nullopt;
}

}  // namespace orthowave::detail
