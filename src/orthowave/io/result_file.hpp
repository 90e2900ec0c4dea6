// Results and checkpoints in HDF5. docs/outputs.md gives the layout.
#pragma once

#include <filesystem>
#include <string>

#include "orthowave/ground_state/ground_state.hpp"

namespace orthowave {

/// They are empty unless the command line wrote the file.
struct Fingerprints {
  std::string job = {};
  std::string journey = {};  ///< which any job of the same model and motion may go on with
};

struct StoredResult {
  Calculation calculation;
  GroundState state;
  std::string input_text;
  Fingerprints fingerprints;
};

/// All ranks call this together. A failure throws InputError on all, and leaves any earlier file of
/// that name as it was.
void write_result(const std::filesystem::path& path, const Calculation& calculation,
                  const GroundState& state, const std::string& input_text = {},
                  const Communicator& ranks = {}, const Fingerprints& fingerprints = {});

/// Each rank gets a share of the orbitals' rows, however many ranks wrote them. Throws InputError.
StoredResult read_result(const std::filesystem::path& path, const Communicator& ranks = {});

namespace detail {
/// The same, but the orbitals stay in the file until they are fetched.
StoredResult open_result(const std::filesystem::path& path, const Communicator& ranks);
}  // namespace detail

}  // namespace orthowave
