// The files that a command will write. They are checked before the work starts, and what they held
// is kept.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "orthowave/parallel/communicator.hpp"

namespace orthowave::cli {

using Paths = std::vector<std::filesystem::path>;

/// The readers of a table and of a record refuse other files themselves, and keep what is in them.
enum class FileKind { result, report, structure, trajectory, cube, modes, matrix, table, record };

struct Output {
  std::filesystem::path path;  ///< empty if it is not asked for
  FileKind kind;
};
using Outputs = std::vector<Output>;

/// Also by a link, or by another spelling. An empty path is no file.
bool same_file(const std::filesystem::path& a, const std::filesystem::path& b);

/// Throws InputError if an output cannot be written, is an input, is another output, or is a file
/// of another kind.
void check_outputs(const Outputs& outputs, const Paths& inputs, const Communicator& world);

/// Gives each output that holds earlier work a second name, as in state.h5.1, which it keeps when
/// it is replaced. Returns a note for each.
std::vector<std::string> keep_earlier_work(const Outputs& outputs, const Communicator& world);

/// Keeps other runs from these outputs. Throws InputError if one is writing them now.
void claim_outputs(const Outputs& outputs, const Communicator& world);
void release_outputs(const Outputs& outputs);

/// At the end: releases all, and removes the second names of those that were never replaced.
void leave_outputs();

}  // namespace orthowave::cli
