// The subcommands. Each sets `exit_status` when it has run; an exception means status 2.
#pragma once

#include <CLI/CLI.hpp>
#include <memory>

#include "orthowave/parallel/communicator.hpp"

namespace orthowave::cli {

inline constexpr int not_converged = 1;
inline constexpr int bad_input = 2;

/// A Command declares its flags when it is constructed, and is called to run.
template <class Command>
void add_command(CLI::App& subcommand, int& exit_status, const Communicator& world) {
  subcommand.callback([command = std::make_shared<Command>(subcommand), &exit_status, &world] {
    exit_status = (*command)(world);
  });
}

void add_run(CLI::App& app, int& exit_status, const Communicator& world);
void add_compare(CLI::App& app, int& exit_status, const Communicator& world);
void add_relax(CLI::App& app, int& exit_status, const Communicator& world);
void add_reaction(CLI::App& app, int& exit_status, const Communicator& world);
void add_path(CLI::App& app, int& exit_status, const Communicator& world);
void add_dynamics(CLI::App& app, int& exit_status, const Communicator& world);
void add_converge(CLI::App& app, int& exit_status, const Communicator& world);
void add_vibrations(CLI::App& app, int& exit_status, const Communicator& world);
void add_bands(CLI::App& app, int& exit_status, const Communicator& world);
void add_dos(CLI::App& app, int& exit_status, const Communicator& world);
void add_correlation(CLI::App& app, int& exit_status, const Communicator& world);

}  // namespace orthowave::cli
