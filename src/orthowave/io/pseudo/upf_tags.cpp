#include "orthowave/io/pseudo/upf_tags.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "orthowave/io/text/text.hpp"

namespace orthowave::detail {
namespace {

constexpr std::size_t nowhere = std::string_view::npos;

/// Where "<name" starts, outside comments.
std::size_t find_tag_start(std::string_view text, std::string_view name) {
  const std::string wanted = lowercase(name);
  for (std::size_t at = text.find('<'); at != nowhere; at = text.find('<', at)) {
    const std::string_view rest = text.substr(++at);
    if (rest.starts_with("!--")) {
      at = text.find("-->", at);
    } else if (rest.substr(0, wanted.size() + 1).find_first_of(" \t\n/>", wanted.size()) !=
                   nowhere &&
               lowercase(rest.substr(0, wanted.size())) == wanted) {
      return at - 1;
    }
  }
  return nowhere;
}

/// The first > outside quotes.
std::size_t find_tag_end(std::string_view text) {
  std::size_t at = text.find_first_of(">\"'");
  while (at != nowhere && text[at] != '>') {
    at = text.find(text[at], at + 1);
    if (at != nowhere) at = text.find_first_of(">\"'", at + 1);
  }
  return at;
}

}  // namespace

UpfTag::UpfTag(std::string_view text, std::string_view file)
    : text_(text), file_(file), body_(text) {
  const std::size_t notes_end = find_tag_start(text, "/PP_INFO");
  if (notes_end != nowhere && find_tag_start(text.substr(notes_end), "PP_HEADER") != nowhere) {
    body_.remove_prefix(notes_end);
  }
}

std::optional<UpfTag> UpfTag::find(std::string_view name, const UpfTag* previous) const {
  std::string_view rest =
      previous != nullptr ? std::string_view(previous->body_.end(), body_.end()) : body_;
  const std::size_t start = find_tag_start(rest, name);
  if (start == nowhere) return std::nullopt;
  rest.remove_prefix(start + 1 + name.size());
  UpfTag tag = *this;
  tag.body_ = rest;
  const std::size_t end = find_tag_end(rest);
  if (end == nowhere) tag.body().fail(fmt::format("<{} has no >: is the file cut short?", name));
  tag.attributes_ = rest.substr(0, end);
  rest.remove_prefix(end + 1);
  const std::size_t close =
      tag.attributes_.ends_with('/') ? 0 : find_tag_start(rest, fmt::format("/{}", name));
  if (close == nowhere)
    tag.body().fail(fmt::format("<{}> is never closed: is the file cut short?", name));
  tag.body_ = rest.substr(0, close);
  return tag;
}

UpfTag UpfTag::require(std::string_view name, const UpfTag* previous) const {
  if (const auto tag = find(name, previous)) return *tag;
  body().fail(fmt::format("<{}> is missing: is the file cut short?", name));
}

std::string_view UpfTag::attribute(std::string_view name) const {
  for (std::string_view rest = attributes_;;) {
    const std::size_t open = rest.find_first_of("\"'");
    const std::size_t close = open == nowhere ? nowhere : rest.find(rest[open], open + 1);
    if (close == nowhere) return {};
    std::string_view key = rest.substr(0, open);
    if (lowercase(take_word(key, " \t\n=")) == name)
      return trim(rest.substr(open + 1, close - open - 1));
    rest.remove_prefix(close + 1);
  }
}

Lines UpfTag::body() const {
  return {body_, file_, "", 1 + static_cast<int>(std::count(text_.data(), body_.data(), '\n'))};
}

const UpfTag& TagSeries::next(std::string_view number) {
  last_ = is_numbered_ ? parent_.require(fmt::format("{}.{}", name_, number))
                       : parent_.require(name_, last_ ? &*last_ : nullptr);
  return *last_;
}

}  // namespace orthowave::detail
