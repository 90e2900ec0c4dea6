// Finding tags in a UPF file. Version 1 is not XML, and version 2 often is not well-formed, so an
// XML library would refuse files that pw.x reads.
#pragma once

#include <optional>

#include "orthowave/io/text/lines.hpp"

namespace orthowave::detail {

class UpfTag {
 public:
  /// The whole file, less the notes at its start, which may hold anything.
  UpfTag(std::string_view text, std::string_view file);

  /// The first tag of this name inside this one, in any letter case, and after `previous` if given.
  std::optional<UpfTag> find(std::string_view name, const UpfTag* previous = nullptr) const;
  UpfTag require(std::string_view name, const UpfTag* previous = nullptr) const;

  /// Without quotes and padding; empty if absent.
  std::string_view attribute(std::string_view name) const;
  /// What stands between the opening and the closing tag.
  Lines body() const;

 private:
  std::string_view text_;
  std::string_view file_;
  std::string_view attributes_;
  std::string_view body_;
};

/// Gives the tags of one kind in turn, whether they are named like PP_QIJ.1.2 or all just PP_QIJ.
class TagSeries {
 public:
  TagSeries(const UpfTag& parent, std::string_view name)
      : parent_(parent), name_(name), is_numbered_(!parent.find(name)) {}

  const UpfTag& next(std::string_view number);

 private:
  UpfTag parent_;
  std::string_view name_;
  bool is_numbered_;
  std::optional<UpfTag> last_;
};

}  // namespace orthowave::detail
