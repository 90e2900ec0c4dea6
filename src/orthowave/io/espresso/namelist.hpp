// Fortran namelists: &name key = value, key(1) = value … /
#pragma once

#include <map>
#include <optional>
#include <set>

#include "orthowave/io/text/lines.hpp"

namespace orthowave::detail {

struct NamelistValue {
  std::string key;    ///< in lower case and without blanks, as in "celldm(1)"
  std::string group;  ///< the namelist's name, in lower case
  std::string text;   ///< without quotes
  Lines place;        ///< at the value's line

  double number(double low, double high) const;
  int integer(int low, int high) const;
  bool logical() const;
  /// In lower case and without padding.
  std::string word() const;
  [[noreturn]] void fail(std::string_view cause) const;
};

/// All namelists of an input, with a record of which keys nobody has asked for.
class Namelists {
 public:
  /// Reads the namelists at the start of `lines`, and leaves it at whatever follows them.
  explicit Namelists(Lines& lines);

  /// Removes and returns a key's value.
  std::optional<NamelistValue> take(const std::string& key);
  /// Removes the keys that `names` lists, for a reader that comes later.
  Namelists take_all(std::string_view names);

  /// About text that pw.x would skip.
  const std::vector<std::string>& warnings() const { return warnings_; }

  const std::map<std::string, NamelistValue>& untaken() const { return values_; }

 private:
  Namelists() = default;
  void read_group(Lines& lines, std::string_view first_line);

  std::map<std::string, NamelistValue> values_;
  std::set<std::string> groups_;
  std::vector<std::string> warnings_;
};

}  // namespace orthowave::detail
