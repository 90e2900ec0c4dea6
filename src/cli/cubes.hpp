// The --cube flag: which fields to write, and where.
#pragma once

#include <filesystem>
#include <string>

#include "orthowave/ground_state/ground_state.hpp"
#include "orthowave/ground_state/plan.hpp"

namespace orthowave::cli {

class CubeRequest {
 public:
  /// From WHAT=FILE, where WHAT is density, spin, potential, homo, lumo, homo-N, lumo+N or an
  /// orbital's number. Orbitals may have :down. Throws InputError.
  explicit CubeRequest(const std::string& argument);

  const std::filesystem::path& path() const { return path_; }
  /// Asks for the empty levels that it needs. Throws InputError if its orbital cannot exist.
  void provide_for(const Plan& sizes, Calculation& calculation) const;
  void write(const Calculation& calculation, const GroundState& state,
             const Communicator& world) const;

 private:
  /// The orbital's number from 1, if `filled` are filled.
  int orbital(int filled) const;
  bool is_field() const { return what_ == "density" || what_ == "spin" || what_ == "potential"; }

  std::string what_;
  bool down_ = false;
  std::optional<int> number_;
  int above_homo_ = 0;
  std::filesystem::path path_;
};

}  // namespace orthowave::cli
