#include "cli/outputs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <csignal>
#include <fstream>
#include <map>

#include "orthowave/io/decks/deck_draft.hpp"
#include "orthowave/io/hdf5/group.hpp"
#include "orthowave/io/structures/atom_lines.hpp"
#include "orthowave/io/structures/formats.hpp"
#include "orthowave/io/text/lines.hpp"
#include "orthowave/io/text/on_root.hpp"
#include "orthowave/io/text/safe_file.hpp"
#include "orthowave/io/text/text.hpp"

namespace orthowave::cli {
namespace {

namespace fs = std::filesystem;

/// Each output that this process has begun, and any second name of what it held.
std::map<fs::path, fs::path> second_names;
std::map<fs::path, detail::FileClaim> claims;

bool holds_anything(const fs::path& path) {
  std::error_code ignored;
  return fs::is_regular_file(path, ignored) && fs::file_size(path, ignored) > 0;
}

std::string_view name_of(FileKind kind) {
  constexpr std::array<std::string_view, 9> names = {
      "an HDF5 result", "an HTML page", "a structure", "a trajectory", "a cube file",
      "a Molden file",  "a matrix",     "a table",     "a record"};
  return names.at(static_cast<std::size_t>(kind));
}

/// After two lines of comment come a count and a vector, twice.
bool is_cube(std::string_view text) {
  detail::Lines lines(text, "");
  for (int row = 0; row < 4; ++row) {
    if (lines.done()) return false;
    const detail::Words words = lines.split(lines.line("").substr(0, 200));
    if (row >= 2 && (words.size() < 4 || !detail::parse_integer(words[0]))) return false;
  }
  return !detail::starts_as_xyz(text);
}

bool holds_kind(const Output& output) {
  using enum FileKind;
  const auto& [path, kind] = output;
  if (detail::Hdf5Group::is_file(path)) return kind == result || kind == matrix;
  std::string head(std::size_t{1} << 16, '\0');
  head.resize(std::ifstream(path, std::ios::binary).read(head.data(), std::ssize(head)).gcount());
  head = head.substr(0, head.rfind('\n'));
  const std::string lower = detail::lowercase(head);
  const auto has = [&](std::string_view mark) { return lower.find(mark) != std::string::npos; };
  if (has("<html") || has("<!doctype html")) return kind == report;
  if (has("[molden")) return kind == modes;
  if (kind == matrix) return !detail::starts_as_xyz(head);
  if (is_cube(head)) return kind == cube;
  if (kind == trajectory) return detail::starts_as_xyz(head);
  return kind == structure && (detail::find_structure_format(head, path) ||
                               detail::looks_like_pw_input(head) || has("[system]"));
}

void check_kind(const Output& output) {
  using enum FileKind;
  const auto& [path, kind] = output;
  const bool is_misnamed =
      kind == result ? detail::find_structure_format("", path) ||
                           detail::is_named_like(path, "*.toml *.html *.cube *.csv *.json")
                     : kind != matrix && detail::is_named_like(path, "*.h5 *.hdf5");
  if (is_misnamed)
    throw InputError(fmt::format("{}: this is no name for {}{}", path.string(), name_of(kind),
                                 kind == result ? ": use *.h5, or --structure for the atoms" : ""));
  if (kind != table && kind != record && holds_anything(path) && !holds_kind(output))
    throw InputError(fmt::format("{}: it is not {}, and would be lost: choose another name",
                                 path.string(), name_of(kind)));
}

/// Files are replaced by a rename, so a second link keeps the content.
fs::path give_second_name(const fs::path& target) {
  for (int number = 1;; ++number) {
    fs::path name = fmt::format("{}.{}", target.string(), number);
    if (fs::exists(fs::symlink_status(name))) continue;
    std::error_code error;
    fs::create_hard_link(target, name, error);
    if (error) fs::copy_file(target, name);  // on a file system without links
    return name;
  }
}

}  // namespace

bool same_file(const fs::path& a, const fs::path& b) {
  if (a.empty() || b.empty()) return false;
  std::error_code ignored;
  return fs::equivalent(a, b, ignored) || detail::final_target(a) == detail::final_target(b);
}

void check_outputs(const Outputs& outputs, const Paths& inputs, const Communicator& world) {
  for (auto output = outputs.begin(); output != outputs.end(); ++output) {
    const fs::path& path = output->path;
    if (path.empty()) continue;
    std::signal(SIGPIPE, SIG_IGN);  // a reader of the progress that has left must not cost the file
    detail::on_root(world, [&] {
      const auto is_it = [&](const fs::path& other) { return same_file(path, other); };
      if (const auto input = std::ranges::find_if(inputs, is_it); input != inputs.end())
        throw InputError(fmt::format("{}: writing it would destroy the input {}", path.string(),
                                     input->string()));
      if (std::ranges::any_of(outputs.begin(), output, is_it, &Output::path) ||
          (fs::is_regular_file("/dev/stdout") && is_it("/dev/stdout")))
        throw InputError(fmt::format("{}: two outputs have this name", path.string()));
      detail::require_writable(path);
      check_kind(*output);
    });
  }
}

std::vector<std::string> keep_earlier_work(const Outputs& outputs, const Communicator& world) {
  std::vector<std::string> notes;
  for (const Output& output : outputs) {
    if (output.path.empty() || output.kind == FileKind::record) continue;
    std::string note;
    detail::on_root(world, [&] {
      const auto [entry, is_new] = second_names.try_emplace(detail::final_target(output.path));
      if (!is_new || !holds_anything(output.path)) return;
      entry->second = give_second_name(entry->first);
      note = fmt::format("the earlier {} is kept as {}", output.path.string(),
                         entry->second.filename().string());
    });
    if (note = world.first_message(note); !note.empty()) notes.push_back(note);
  }
  return notes;
}

void claim_outputs(const Outputs& outputs, const Communicator& world) {
  detail::on_root(world, [&] {
    for (const Output& output : outputs) {
      if (!output.path.empty()) claims.try_emplace(detail::final_target(output.path), output.path);
    }
  });
}

void release_outputs(const Outputs& outputs) {
  for (const Output& output : outputs) {
    if (!output.path.empty()) claims.erase(detail::final_target(output.path));
  }
}

void leave_outputs() {
  claims.clear();
  std::error_code ignored;
  for (const auto& [target, name] : second_names) {
    if (!name.empty() && fs::equivalent(target, name, ignored)) fs::remove(name, ignored);
  }
}

}  // namespace orthowave::cli
