// An extended XYZ file that grows by a frame at a time.
#pragma once

#include <filesystem>
#include <optional>

#include "orthowave/ground_state/relax.hpp"

namespace orthowave::cli {

struct EarlierFrames {
  std::size_t all = 0;  ///< that are whole
  std::size_t kept = 0;
};

/// The file's first frames, at most `wanted`, are kept if they end at the geometry of `state`, or a
/// step from it.
EarlierFrames frames_leading_to(const GroundState& state, const std::filesystem::path& path,
                                std::size_t wanted, const Communicator& world);

/// Without a path it does nothing.
class Trajectory {
 public:
  /// Begins with the first `kept` frames of a file that is there already. A search
  /// `starts_at_last` of them, and solves that geometry again.
  Trajectory(std::string path, const Communicator& world, std::size_t kept, bool starts_at_last);

  void add(const Frame& frame, const Calculation& calculation);

 private:
  std::string path_;
  Communicator world_;
  std::optional<std::size_t> kept_;  // until a new geometry is added
  bool starts_at_last_;
};

}  // namespace orthowave::cli
