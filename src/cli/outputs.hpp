// The files that a command will write, checked before the work starts.
#pragma once

#include <filesystem>
#include <vector>

#include "orthowave/parallel/communicator.hpp"

namespace orthowave::cli {

using Paths = std::vector<std::filesystem::path>;

/// Also by a link, or by another spelling. An empty path is no file.
bool same_file(const std::filesystem::path& a, const std::filesystem::path& b);

/// Throws InputError if an output cannot be written, is an input, or is another output. Empty paths
/// ask for nothing.
void check_outputs(const Paths& outputs, const Paths& inputs, const Communicator& world);

}  // namespace orthowave::cli
