#include "orthowave/io/deck.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <climits>

#include "orthowave/io/decks/deck_draft.hpp"
#include "orthowave/io/decks/toml/own_settings.hpp"
#include "orthowave/io/decks/toml/toml_writer.hpp"
#include "orthowave/io/structures/atom_lines.hpp"
#include "orthowave/io/structures/formats.hpp"
#include "orthowave/io/text/lines.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave {
namespace {

/// The geometry is parsed before the braces open: if an initializer throws inside them, GCC 12
/// destroys the nested members twice.
detail::DeckDraft draft_of(Geometry geometry, const std::filesystem::path& path,
                           const DeckOverrides& overrides) {
  detail::DeckDraft draft{.file = path.string(), .geometry = std::move(geometry)};
  detail::take_settings_of_geometry(path, detail::Replaced(overrides), draft);
  return draft;
}

/// Content decides. The extension only makes a damaged file get the right reader's message.
detail::DeckDraft parse_any_input(const std::string& text, const std::filesystem::path& path,
                                  const DeckOverrides& overrides) {
  if (detail::trim(text).empty())
    throw InputError(fmt::format("{}: the file is empty", path.string()));
  if (detail::is_named_like(path, "*.toml")) return detail::parse_toml_deck(text, path, overrides);
  if (detail::looks_like_pw_input(text))
    return detail::parse_pw_input(text, path, overrides.pseudo);
  if (const auto* format = detail::find_structure_format(text, path))
    return draft_of(format->parse(text, path.string(), overrides.frame), path, overrides);
  const auto names_system = [](std::string_view line) {
    return detail::lowercase(detail::take_word(line, "[] \t.=\"")) == "system";
  };
  if (!detail::has_line(text, names_system)) {
    throw InputError(fmt::format("{}: this is not a deck with [system], {} or a pw.x input",
                                 path.string(), detail::structure_format_names()));
  }
  return detail::parse_toml_deck(text, path, overrides);
}

std::string written_as(const detail::StructureFormat& format, const Geometry& geometry,
                       const std::filesystem::path& output) {
  if (!format.write) {
    throw InputError(fmt::format(
        "{}: {} cannot be written: name the new structure *.toml, *.xyz, *.vasp or *.cif",
        output.string(), format.name));
  }
  std::string text = format.write(geometry);
  // Some formats hold atoms along the cell's vectors, or turn the cell.
  const auto is_held_in_part = [](const Atom& atom) {
    return std::ranges::count(atom.fixed, true) % 3 != 0;
  };
  if (std::ranges::none_of(geometry.atoms, is_held_in_part)) return text;
  try {
    const Geometry read = format.parse(text, "", {});
    if (read.cell->vectors().isApprox(geometry.cell->vectors(), 1e-8) &&
        std::ranges::equal(read.atoms, geometry.atoms, {}, &Atom::fixed, &Atom::fixed))
      return text;
  } catch (const InputError&) {  // NOLINT(bugprone-empty-catch)
  }
  throw InputError(
      fmt::format("{}: {} cannot hold atoms that are fixed in part in this cell: name the new "
                  "structure *.toml or *.xyz",
                  output.string(), format.name));
}

}  // namespace

Deck read_deck(const std::filesystem::path& path, const DeckOverrides& overrides) {
  const bool is_toml = path.extension() == ".toml";
  std::string text = detail::read_text(path, is_toml ? limits::deck_bytes : limits::geometry_bytes);
  Deck deck = detail::complete_deck(parse_any_input(text, path, overrides), overrides);
  deck.text = std::move(text);
  return deck;
}

detail::InputFrames::InputFrames(const std::filesystem::path& path) : file_(path) {
  try {
    text_ = read_text(path, limits::geometry_bytes);
    const auto* format = find_structure_format(text_, path);
    if (!format || is_named_like(path, "*.toml") || looks_like_pw_input(text_)) return;
    if (!format->split) format->parse(text_, file_, INT_MAX);
    if (format->split) frames_ = format->split(text_, file_);
    count_ = std::max(1, static_cast<int>(frames_.size()));
  } catch (const NoSuchFrame& error) {
    count_ = error.frames;
  } catch (const InputError&) {  // NOLINT(bugprone-empty-catch)
  }
}

Deck detail::InputFrames::read(int frame, DeckOverrides overrides) const {
  overrides.frame = frame;
  if (frames_.empty()) return read_deck(file_, overrides);
  Deck deck = complete_deck(draft_of(frames_.at(frame - 1)(), file_, overrides), overrides);
  deck.text = fmt::format("frame {} of {}\n", frame, file_);
  return deck;
}

Deck parse_deck(const std::string& text, const std::filesystem::path& path) {
  std::string decoded = detail::decode_text(text, path.string());
  Deck deck = detail::complete_deck(detail::parse_toml_deck(decoded, path));
  deck.text = std::move(decoded);
  return deck;
}

std::string input_with_structure(const Deck& deck, const std::filesystem::path& path,
                                 const Structure& structure, const std::filesystem::path& output) {
  const Geometry geometry = detail::geometry_of(deck.calculation, structure, output);
  if (const auto* format = detail::find_structure_format("", output))
    return written_as(*format, geometry, output);
  if (!detail::is_named_like(path, "*.toml") && !detail::is_named_like(output, "*.toml")) {
    if (detail::looks_like_pw_input(deck.text))
      return detail::pw_input_with(deck, path, structure, output);
    if (const auto* format = detail::find_structure_format(deck.text, path))
      return written_as(*format, geometry, output);
  }
  return detail::toml_deck_with(deck, structure, output);
}

}  // namespace orthowave
