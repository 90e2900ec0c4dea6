// What `bands` and `dos` share: a stored ground state, and more levels in its potential.
#pragma once

#include <CLI/CLI.hpp>
#include <optional>
#include <string>

#include "cli/console.hpp"
#include "orthowave/ground_state/bands.hpp"
#include "orthowave/io/result_file.hpp"

namespace orthowave::cli {

struct StoredStateFlags {
  explicit StoredStateFlags(CLI::App& command) {
    command.add_option("state", file, "An HDF5 file from run --output")->required();
    command.add_option("--bands", bands,
                       "Levels at each k-point. Default: four more than the file has");
    command.add_flag("--json", json, "Print one JSON object");
  }

  StoredResult read(const Communicator& world) const {
    StoredResult result = read_result(file, world);
    if (!result.state.converged())
      Console(world, json).aside("orthowave: the stored state is not converged\n");
    return result;
  }

  Bands levels_at(const StoredResult& result, const std::vector<KPoint>& kpoints,
                  const Communicator& world) const {
    const auto stored = static_cast<int>(result.state.blocks.front().eigenvalues.size());
    Bands levels = band_energies(result.calculation, result.state, kpoints,
                                 bands.value_or(stored + 4), 1e-5, world);
    levels.converged = levels.converged && result.state.converged();
    return levels;
  }

  std::string file;
  std::optional<int> bands;
  bool json = false;
};

}  // namespace orthowave::cli
