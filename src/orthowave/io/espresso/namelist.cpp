#include "orthowave/io/espresso/namelist.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <span>
#include <utility>

#include "orthowave/io/text/lines.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/notes.hpp"

namespace orthowave::detail {
namespace {

struct NamelistToken {
  std::string text;
  bool quoted;
  Lines place;

  bool is(std::string_view mark) const { return !quoted && text == mark; }
};

/// A quote is doubled to stand for itself.
std::string take_namelist_string(std::string_view& line, const Lines& lines) {
  const char mark = line[0];
  std::string text;
  while (true) {
    const std::size_t end = line.find(mark, 1);
    if (end == std::string_view::npos) lines.fail("a string has no closing quote");
    text += line.substr(1, end - 1);
    line.remove_prefix(end + 1);
    if (!line.starts_with(mark)) return text;
    text += mark;
  }
}

/// The next comma, =, /, string, key or value of a line; none at its end or at a comment.
std::optional<NamelistToken> take_namelist_token(std::string_view& line, const Lines& lines) {
  line.remove_prefix(std::min(line.find_first_not_of(" \t"), line.size()));
  if (line.empty() || line[0] == '!' || line[0] == '#') return std::nullopt;
  if (line[0] == '\'' || line[0] == '"')
    return NamelistToken{take_namelist_string(line, lines), true, lines};
  std::size_t end = std::max<std::size_t>(1, std::min(line.find_first_of(" \t,;=/!"), line.size()));
  const bool is_mark = std::string_view(",;=/").find(line[0]) != std::string_view::npos;
  if (!is_mark && (line.substr(0, end).find('(') < end || trim(line.substr(end)).starts_with('(')))
    end = std::min(line.find(')'), line.size() - 1) + 1;  // an index may hold blanks and commas
  NamelistToken token{line[0] == ';' ? "," : std::string(line.substr(0, end)), false, lines};
  std::erase_if(token.text, [](char c) { return c == ' ' || c == '\t'; });
  line.remove_prefix(end);
  return token;
}

/// Up to the / that closes the group. `line` is left at what follows that.
std::vector<NamelistToken> take_group_tokens(Lines& lines, std::string_view& line,
                                             const std::string& group) {
  std::vector<NamelistToken> tokens;
  for (bool has_value_on_line = false;;) {
    const bool is_glued = has_value_on_line && line.starts_with('/');
    const auto token = take_namelist_token(line, lines);
    has_value_on_line = token && !token->quoted && !token->is(",");
    if (!token) {
      line = lines.line(fmt::format("the / that closes &{}", group));
    } else if (token->is("/") || (!token->quoted && lowercase(token->text) == "&end")) {
      const bool goes_on = line.substr(0, 1).find_first_not_of(" \t,!&") == 0;
      if (goes_on && (is_glued || (!tokens.empty() && tokens.back().is("=")) ||
                      parse_number(line.substr(0, 1))))
        lines.fail("a / closes the namelist: put paths in quotes, and write fractions as decimals");
      return tokens;
    } else if (!token->quoted && token->text.starts_with('&')) {
      lines.fail(fmt::format("&{} is not closed by a /", group));
    } else if (tokens.size() == limits::words_per_line) {
      lines.fail(fmt::format("&{} is too long", group));
    } else {
      tokens.push_back(*token);
    }
  }
}

/// One entry for each element. Two commas in a row, or 3*, leave elements as they are; 3*0.5
/// repeats.
std::vector<std::optional<NamelistToken>> listed_values(std::span<const NamelistToken> tokens) {
  constexpr int most_elements = 1000;
  std::vector<std::optional<NamelistToken>> values;
  bool awaits_value = true;
  for (NamelistToken token : tokens) {
    if (token.is(",")) {
      if (std::exchange(awaits_value, true)) values.emplace_back();
      continue;
    }
    awaits_value = false;
    const std::size_t star = token.quoted ? std::string::npos : token.text.find('*');
    const int count =
        star == std::string::npos
            ? 1
            : token.place.integer(token.text.substr(0, star), "a repeat count", 1, most_elements);
    token.text.erase(0, star + 1);
    values.insert(values.end(), count,
                  token.text.empty() && !token.quoted ? std::nullopt : std::optional(token));
    if (values.size() > most_elements) token.place.fail("the list is too long");
  }
  while (!values.empty() && !values.back()) values.pop_back();
  return values;
}

/// The key of value `offset` of `count` after "celldm =", "celldm(2) =" or "celldm(2:6:2) =".
std::string key_of_element(const NamelistToken& token, int offset, std::size_t count) {
  std::string key = lowercase(token.text);
  const std::size_t open = std::min(key.find('('), key.size());
  std::string_view index = std::string_view(key).substr(std::min(open + 1, key.size()));
  index = index.substr(0, index.find(')'));
  if ((count == 1 && index.find(':') == std::string_view::npos) ||
      index.find(',') != std::string_view::npos)
    return key;
  std::array<int, 3> range = {1, 1'000'000, 1};  // the first, the last and the step
  for (int& bound : range) {
    const std::string_view word = index.substr(0, index.find(':'));
    if (!word.empty()) bound = token.place.integer(word, "an index", 1, 100'000);
    index.remove_prefix(std::min(word.size() + 1, index.size()));
  }
  const int element = range[0] + offset * range[2];
  if (element > range[1])
    token.place.fail(fmt::format("{} is given more values than it has elements", key));
  return fmt::format("{}({})", key.substr(0, open), element);
}

bool looks_like_setting(std::string_view line) {
  std::string_view key = line.substr(0, std::min(line.find_first_of("=!#"), line.size()));
  return line.substr(key.size()).starts_with('=') && !take_word(key, " \t,").empty() &&
         trim(key).empty();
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
    if (!groups_.empty() && looks_like_setting(line))
      warnings_.push_back(warning("{}: {} stands outside the namelists, and is skipped as in pw.x",
                                  ahead.place(), quote(line)));
    if (!line.starts_with('&')) continue;
    read_group(ahead, line);
    lines = ahead;
  }
}

void Namelists::read_group(Lines& lines, std::string_view line) {
  const std::string group = lowercase(take_word(line, "& \t,/"));
  const std::string place = lines.place();
  const std::vector<NamelistToken> tokens = take_group_tokens(lines, line, group);
  if (looks_like_setting(line) || trim(line).starts_with('&'))
    warnings_.push_back(warning("{}: {} follows the / that closes &{}, and is skipped as in pw.x",
                                lines.place(), quote(line), group));
  if (!groups_.insert(group).second) {
    warnings_.push_back(warning("{}: a second &{} is skipped, as in pw.x", place, group));
    return;
  }
  const auto is_key = [&](std::size_t i) { return i + 1 < tokens.size() && tokens[i + 1].is("="); };
  for (std::size_t at = 0, end = 0; at < tokens.size(); at = end) {
    end = at + 1;
    if (tokens[at].is(",")) continue;
    if (!is_key(at))
      tokens[at].place.fail(
          fmt::format("expected key = value, found {}", quote(lowercase(tokens[at].text))));
    for (end = at + 2; end < tokens.size() && !is_key(end);) ++end;
    const auto values = listed_values(std::span(tokens).subspan(at + 2, end - at - 2));
    for (int i = 0; i < std::ssize(values); ++i) {
      if (!values[i]) continue;
      const std::string key = key_of_element(tokens[at], i, values.size());
      if (key.ends_with("(1)")) values_.erase(key.substr(0, key.size() - 3));
      values_.insert_or_assign(key, NamelistValue{key, group, values[i]->text, values[i]->place});
    }
  }
}

Namelists Namelists::take_all(std::string_view names) {
  Namelists taken;
  for (std::string name; !(name = take_word(names)).empty();)
    taken.values_.insert(values_.extract(name));
  return taken;
}

std::optional<NamelistValue> Namelists::take(const std::string& key) {
  auto node = values_.extract(key);
  if (!node && key.ends_with("(1)")) node = values_.extract(key.substr(0, key.size() - 3));
  return node ? std::optional(node.mapped()) : std::nullopt;
}

}  // namespace orthowave::detail
