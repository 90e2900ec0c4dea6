// Typed, range-checked access to a TOML document, with errors that name the file, line and key.
#pragma once

#include <toml++/toml.h>

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "orthowave/io/names.hpp"
#include "orthowave/io/text/quantities.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave::detail {

/// Throws InputError for bad syntax, and for text beyond the limits on size and nesting.
toml::table parse_toml(std::string_view text, const std::filesystem::path& path);

/// A value in a document that outlives it. A key that is absent gives one that is false.
class TomlValue {
 public:
  TomlValue(const toml::node* node, std::string name) : node_(node), name_(std::move(name)) {}

  explicit operator bool() const { return node_ != nullptr; }
  bool is_table() const { return node_->is_table(); }
  bool is_array() const { return node_->is_array(); }
  bool is_string() const { return node_->is_string(); }

  TomlValue operator[](std::string_view key) const;
  std::vector<std::string_view> keys() const;
  /// The elements of an array, of which there must be `count` unless that is 0.
  std::vector<TomlValue> items(std::size_t count = 0) const;

  bool boolean() const;
  const std::string& string() const;
  double number(double low, double high) const;
  /// What a number may be off by, going by the digits that it is written with.
  double rounding() const;
  std::int64_t whole_number(std::int64_t low, std::int64_t high) const;
  int integer(int low, int high) const { return static_cast<int>(whole_number(low, high)); }
  /// A number, or a string with a unit, in atomic units. The bounds are in the unit of the number.
  double quantity(double low, double high, const Unit& unit) const;
  /// Relative to the document.
  std::filesystem::path path() const;

  template <NamedChoice Choice>
  Choice choice() const {
    if (const auto found = from_string<Choice>(string())) return *found;
    reject("one of " + list_names<Choice>());
  }

  std::string file() const;
  int line() const { return static_cast<int>(node_->source().begin.line); }
  int last_line() const { return static_cast<int>(node_->source().end.line); }
  /// "deck.toml:7: basis.ecut"
  std::string place() const;
  [[noreturn]] void fail(std::string_view cause) const;
  /// Fails with "expected …, found …".
  [[noreturn]] void reject(std::string_view expected) const;

 private:
  const toml::node* node_;
  std::string name_;
};

/// The result of `read`, or its error with the place in the deck that asked for it.
template <class Read>
auto read_for(const TomlValue& value, Read read) {
  try {
    return read();
  } catch (const InputError& error) {
    value.fail(error.what());
  }
}

}  // namespace orthowave::detail
