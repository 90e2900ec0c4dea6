// All of an ORCA job but its atoms: keywords after !, and blocks after %.
#pragma once

#include "orthowave/io/structures/jobs/job.hpp"
#include "orthowave/io/text/unused.hpp"

namespace orthowave::detail {

class OrcaSettings {
 public:
  /// Warnings and obstacles go to `geometry`, which outlives this.
  explicit OrcaSettings(Geometry& geometry) : geometry_(geometry) {}

  /// Takes the line that `place` has just read.
  void read(const Lines& place, std::string_view line);

  bool is_in_bohr() const { return is_in_bohr_; }

  /// Sets the method, and holds atoms, once the geometry has them. Constraints name atoms by their
  /// numbers, which are of no use unless it `has_only_atoms`.
  void finish(std::string_view file, bool has_only_atoms);

 private:
  void read_keyword(const Lines& place, const std::string& keyword);
  void read_block_line(const Lines& place, std::string_view line);

  Geometry& geometry_;
  Unused unused_;
  std::string block_;
  std::string dispersion_;
  bool three_body_ = false;
  bool is_in_bohr_ = false;
  std::vector<std::pair<Lines, std::string>> constraints_;  // what stands in braces
};

}  // namespace orthowave::detail
