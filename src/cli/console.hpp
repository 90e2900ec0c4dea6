// Where text goes. Only the root rank prints, and with --json only the JSON goes to standard
// output.
#pragma once

#include <fmt/format.h>

#include <cstdio>
#include <map>
#include <string>
#include <utility>

#include "orthowave/parallel/communicator.hpp"

namespace orthowave::cli {

class Console {
 public:
  /// A job among many is quiet: it shows no progress, and its result is only held.
  Console(const Communicator& world, bool json, bool is_quiet = false)
      : speaks_(world.is_root() && !is_quiet), json_(json) {}

  bool json() const { return json_; }

  void progress(std::string_view text) const { write(json_ ? stderr : stdout, text, true); }
  /// For remarks that must stay out of a table on standard output.
  void aside(std::string_view text) const { write(stderr, text); }

  /// A failure is only recorded, so that the files are still written.
  void result(std::string_view text) const {
    held_ = text;
    has_lost_result |= !std::exchange(holds_next_, false) && !write(stdout, held_);
  }
  /// The next result is only held, as more keys are to be added to its JSON.
  void hold_next_result() const { holds_next_ = json_; }
  const std::string& held_result() const { return held_; }

  static inline bool has_lost_result = false;

 private:
  /// A note is a line that begins with *. Only the progress of another job may repeat it.
  bool write(std::FILE* stream, std::string_view text, bool may_repeat = false) const {
    if (!speaks_) return true;
    std::string kept;
    for (std::string_view line; !text.empty(); text.remove_prefix(line.size())) {
      line = text.substr(0, std::min(text.find('\n'), text.size() - 1) + 1);
      if (line.starts_with("* ")) {
        const auto [note, is_new] = shown_notes_.emplace(line, may_repeat);
        if (!is_new && !(may_repeat && note->second)) continue;
      }
      kept += line;
    }
    return std::fwrite(kept.data(), 1, kept.size(), stream) == kept.size() &&
           std::fflush(stream) == 0;
  }

  static inline std::map<std::string, bool> shown_notes_;  // whether each may come again
  bool speaks_;
  bool json_;
  mutable std::string held_;
  mutable bool holds_next_ = false;
};

}  // namespace orthowave::cli
