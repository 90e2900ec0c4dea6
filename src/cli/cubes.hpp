// The --cube flag: which fields to write, and where.
#pragma once

#include <filesystem>
#include <string>

#include "orthowave/ground_state/ground_state.hpp"

namespace orthowave::cli {

class CubeRequest {
 public:
  /// From WHAT=FILE, where WHAT is density, spin, homo, lumo or an orbital's number, the last three
  /// with an optional :down. Throws InputError.
  explicit CubeRequest(const std::string& argument);

  const std::filesystem::path& path() const { return path_; }
  /// The levels that each block needs for it, if `filled` are filled.
  int levels_needed(int filled) const;
  void write(const GroundState& state, const Communicator& world) const;

 private:
  std::string what_;
  bool down_ = false;
  std::filesystem::path path_;
};

}  // namespace orthowave::cli
