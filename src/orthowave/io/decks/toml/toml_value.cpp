#include "orthowave/io/decks/toml/toml_value.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave::detail {
namespace {

/// The index of the last character of the string that opens at `at`.
std::size_t toml_string_end(std::string_view text, std::size_t at) {
  const char mark = text[at];
  const std::string triple(3, mark);
  const std::size_t width = text.substr(at).starts_with(triple) ? 3 : 1;
  for (at += width; at < text.size(); ++at) {
    if (text[at] == '\\' && mark == '"') {
      ++at;
    } else if (text.substr(at, width) == triple.substr(0, width)) {
      return width == 1 ? at : std::min(text.find_first_not_of(mark, at), text.size()) - 1;
    }
  }
  return text.size();
}

/// toml++ recurses once for each bracket and each part of a dotted key.
void check_toml_nesting(std::string_view text, const std::string& file) {
  int brackets = 0;
  int dots = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char c = text[at];
    if (c == '"' || c == '\'') at = toml_string_end(text, at);
    if (c == '#') at = std::min(text.find('\n', at), text.size()) - 1;
    if (c == '[' || c == '{') ++brackets;
    if (c == ']' || c == '}') --brackets;
    if (c == '.') ++dots;
    if (c == ',' || c == '=' || c == '\n') dots = 0;
    if (brackets + dots > limits::nesting) {
      throw InputError(
          fmt::format("{}:{}: arrays, tables or dotted keys nest deeper than the limit of {}", file,
                      1 + std::ranges::count(text.substr(0, at), '\n'), limits::nesting));
    }
  }
}

std::string_view line_of_text(std::string_view text, std::size_t number) {
  for (; number > 1; --number) text.remove_prefix(std::min(text.find('\n'), text.size() - 1) + 1);
  return text.substr(0, text.find('\n'));
}

}  // namespace

toml::table parse_toml(std::string_view text, const std::filesystem::path& path) {
  const std::string file = path.string();
  if (text.size() > limits::deck_bytes) {
    throw InputError(fmt::format("{}: the deck is larger than the limit of {} MiB", file,
                                 limits::deck_bytes / limits::mebibyte));
  }
  check_toml_nesting(text, file);
  try {
    return toml::parse(text, std::string_view(file));
  } catch (const toml::parse_error& error) {
    const std::size_t line = error.source().begin.line;
    throw InputError(
        fmt::format("{}:{}: {} is not valid TOML, in which text stands in straight quotes and "
                    "numbers look like 0.5 or 1e-6 ({})",
                    file, line, quote(line_of_text(text, line)), error.description()));
  }
}

TomlValue TomlValue::operator[](std::string_view key) const {
  if (*this && !is_table()) reject("a table");
  return {*this ? node_->as_table()->get(key) : nullptr,
          fmt::format("{}{}{}", name_, name_.empty() ? "" : ".", key)};
}

std::vector<std::string_view> TomlValue::keys() const {
  std::vector<std::string_view> keys;
  if (!*this) return keys;
  if (!is_table()) reject("a table");
  for (const auto& [key, value] : *node_->as_table()) keys.push_back(key.str());
  return keys;
}

std::vector<TomlValue> TomlValue::items(std::size_t count) const {
  if (!is_array() || (count != 0 && node_->as_array()->size() != count)) {
    reject(count == 0 ? "a list in brackets" : fmt::format("a list of {} in brackets", count));
  }
  std::vector<TomlValue> items;
  for (const toml::node& item : *node_->as_array()) items.emplace_back(&item, name_);
  return items;
}

bool TomlValue::boolean() const {
  if (!node_->is_boolean()) reject("true or false");
  return node_->as_boolean()->get();
}

const std::string& TomlValue::string() const {
  if (!is_string()) reject("text in quotes");
  return node_->as_string()->get();
}

double TomlValue::number(double low, double high) const {
  const double value = node_->is_number() ? node_->value_or<double>(NAN) : NAN;
  if (!(value >= low && value <= high))
    reject(fmt::format("a number from {:g} to {:g}", low, high));
  return value;
}

double TomlValue::rounding() const {
  const std::size_t written = node_->source().end.column - node_->source().begin.column;
  std::string word = fmt::format("{}", node_->value_or<double>(0));
  if (word.find('e') != std::string::npos) return rounding_of(word);
  if (word.find('.') == std::string::npos) word += '.';
  word.resize(std::clamp(written, word.size(), word.size() + 20), '0');  // its zeros at the end
  return rounding_of(word);
}

std::int64_t TomlValue::whole_number(std::int64_t low, std::int64_t high) const {
  std::optional<std::int64_t> value;
  if (node_->is_integer()) value = node_->as_integer()->get();
  if (const auto* real = node_->as_floating_point();
      real != nullptr && std::abs(**real) < 1e15 && **real == std::floor(**real)) {
    value = static_cast<std::int64_t>(**real);
  }
  if (!value || *value < low || *value > high)
    reject(fmt::format("a whole number from {} to {}", low, high));
  return *value;
}

double TomlValue::quantity(double low, double high, const Unit& unit) const {
  if (!is_string() || !unit.parse) return unit.size * number(low, high);
  const auto value = unit.parse(string());
  if (!value) reject(unit.spelling);
  if (!(*value >= low * unit.size && *value <= high * unit.size))
    reject(fmt::format("a number from {:g} to {:g}, or as much in another unit", low, high));
  return *value;
}

std::filesystem::path TomlValue::path() const {
  const auto is_control = [](unsigned char c) { return c < ' '; };
  if (string().empty() || std::ranges::any_of(string(), is_control))
    reject("a file name, with / between folders");
  return std::filesystem::path(file()).parent_path() / string();
}

std::string TomlValue::file() const { return node_->source().path ? *node_->source().path : ""; }

std::string TomlValue::place() const { return fmt::format("{}:{}: {}", file(), line(), name_); }

void TomlValue::fail(std::string_view cause) const {
  throw InputError(fmt::format("{}: {}", place(), cause));
}

void TomlValue::reject(std::string_view expected) const {
  std::string found = "a date or time";
  if (is_string()) found = quote(node_->as_string()->get());
  if (is_table()) found = "a table";
  if (is_array()) found = fmt::format("a list of {}", node_->as_array()->size());
  if (node_->is_boolean()) found = node_->as_boolean()->get() ? "true" : "false";
  if (node_->is_integer()) found = std::to_string(node_->as_integer()->get());
  if (node_->is_floating_point()) found = fmt::format("{}", node_->as_floating_point()->get());
  fail(fmt::format("expected {}, found {}", expected, found));
}

}  // namespace orthowave::detail
