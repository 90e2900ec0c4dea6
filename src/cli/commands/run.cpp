// orthowave run: one ground state.
#include "cli/batch.hpp"
#include "cli/commands.hpp"
#include "cli/cubes.hpp"
#include "cli/stored_state.hpp"
#include "orthowave/io/report.hpp"
#include "orthowave/io/results/plain_text.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/notes.hpp"

namespace orthowave::cli {
namespace {

struct RunCommand {
  explicit RunCommand(CLI::App& command)
      : flags(command),
        batch(command, flags, "TOML decks, structure files, or inputs of pw.x, Gaussian or ORCA") {
    flags.add_physics();
    flags.add_files();
    for (const char* key : {"forces", "stress", "charges"}) flags.add(key);
    command
        .add_option("--cube", cube_arguments,
                    "Write density, spin, potential, homo, lumo, homo-N, lumo+N or orbital N as a "
                    "cube file")
        ->type_name("WHAT=FILE")
        ->allow_extra_args(false);
    command.add_flag("--dry-run", dry_run, "Check the input, print its sizes and memory, and stop");
    command.footer(
        "Examples:\n  orthowave run water.xyz --cube homo=homo.cube\n"
        "  orthowave run deck.toml --output state.h5 --restart state.h5\n"
        "  orthowave run *.xyz --ecut 60 --table energies.csv");
  }

  int operator()(const Communicator& world) const {
    Paths cube_paths;
    for (const std::string& argument : cube_arguments)
      cube_paths.push_back(CubeRequest(argument).path());
    return batch.run(cube_paths, world, [&](Job& job) { return run(job, world); });
  }

  Outcome run(Job& job, const Communicator& world) const {
    std::vector<CubeRequest> cubes;
    for (const std::string& argument : cube_arguments)
      cubes.emplace_back(job.input().named(argument));
    Calculation& calculation = job.deck().calculation;
    const Console& console = job.console();
    if (const bool relaxes = job.deck().asks_to_relax; relaxes || job.deck().asks_for_dynamics) {
      job.deck().notes.push_back(detail::warning(
          "the input asks for {}, but the atoms were not moved: `orthowave {}` moves them",
          relaxes ? "a relaxation" : "dynamics", relaxes ? "relax" : "dynamics"));
    }
    for (const CubeRequest& cube : cubes) cube.provide_for(job.sizes(), calculation);
    if (calculation.electrons.bands != job.plan().calculation.electrons.bands) job.replan();

    const std::string sizes = detail::text_of(calculation, job.sizes());
    if (dry_run) {
      console.result(flags.json ? json_of(job.sizes()) : sizes);
      return {};
    }

    if (job.deck().bands) {
      if (!cubes.empty())
        throw InputError("--cube needs the input of the ground state, not one for bands");
      if (job.input().is_one_of_many)
        throw InputError(job.input().path + ": bands do not fit into a row: run this input alone");
      const SourceState source = state_of(job, world);
      return {show_bands(source, *source.request, job.input(), flags, console, world)};
    }

    console.progress(sizes);
    GroundState state = detail::solve(job.plan(), job.begin(true));
    job.annotate(state);
    console.result(flags.json ? json_of(state) : detail::text_of(state));
    if (flags.json && !state.converged()) console.aside("orthowave: not converged\n");
    job.save(state);
    if (!flags.report.empty())
      job.write(flags.report, report_of(state, job.input().label(), job.deck().text));
    if (state.status == Termination::interrupted) cubes.clear();
    for (const CubeRequest& cube : cubes) cube.write(calculation, state, world);
    return {state.converged() ? 0 : not_converged, std::move(state)};
  }

  DeckFlags flags;
  Batch batch;
  std::vector<std::string> cube_arguments;
  bool dry_run = false;
};

}  // namespace

void add_run(CLI::App& app, int& exit_status, const Communicator& world) {
  add_command<RunCommand>(*app.add_subcommand("run", "Find the ground state"), exit_status, world);
}

}  // namespace orthowave::cli
