// orthowave run: one ground state.
#include "cli/commands.hpp"
#include "cli/cubes.hpp"
#include "cli/job.hpp"
#include "cli/stored_state.hpp"
#include "orthowave/io/report.hpp"
#include "orthowave/io/results/plain_text.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/notes.hpp"

namespace orthowave::cli {
namespace {

struct RunCommand {
  explicit RunCommand(CLI::App& command) : flags(command) {
    command
        .add_option("input", input,
                    "A TOML deck, a structure file, or an input of pw.x, Gaussian or ORCA")
        ->required();
    flags.add_physics();
    flags.add_files();
    flags.add("forces");
    flags.add("stress");
    command
        .add_option("--cube", cube_arguments,
                    "Write density, spin, potential, homo, lumo, homo-N, lumo+N or orbital N as a "
                    "cube file")
        ->type_name("WHAT=FILE")
        ->allow_extra_args(false);
    command.add_flag("--dry-run", dry_run, "Check the input, print its sizes and memory, and stop");
    command.footer(
        "Examples:\n  orthowave run water.xyz --cube homo=homo.cube\n"
        "  orthowave run deck.toml --output state.h5 --restart state.h5");
  }

  int operator()(const Communicator& world) const {
    const std::vector<CubeRequest> cubes(cube_arguments.begin(), cube_arguments.end());
    Paths cube_paths;
    for (const CubeRequest& cube : cubes) cube_paths.push_back(cube.path());
    Job job(input, flags, world, cube_paths);
    Calculation& calculation = job.deck().calculation;
    const Console& console = job.console();
    if (const bool relaxes = job.deck().asks_to_relax; relaxes || job.deck().asks_for_dynamics) {
      job.deck().notes.push_back(detail::warning(
          "the input asks for {}, but the atoms were not moved: `orthowave {}` moves them",
          relaxes ? "a relaxation" : "dynamics", relaxes ? "relax" : "dynamics"));
    }
    for (const CubeRequest& cube : cubes) cube.provide_for(job.sizes(), calculation.electrons);
    if (calculation.electrons.bands != job.plan().calculation.electrons.bands) job.replan();

    const std::string sizes = detail::text_of(calculation, job.sizes());
    if (dry_run) {
      console.result(flags.json ? json_of(job.sizes()) : sizes);
      return 0;
    }

    if (job.deck().bands) {
      if (!cubes.empty())
        throw InputError("--cube needs the input of the ground state, not one for bands");
      const SourceState source = state_of(job, world);
      return show_bands(source, *source.request, input, flags, world);
    }

    console.progress(sizes);
    GroundState state = detail::solve(job.plan(), job.begin(true));
    job.annotate(state);
    console.result(flags.json ? json_of(state) : detail::text_of(state));
    if (flags.json && !state.converged()) console.aside("orthowave: not converged\n");
    job.save(state);
    if (!flags.report.empty()) job.write(flags.report, report_of(state, input, job.deck().text));
    if (state.status == Termination::interrupted) return not_converged;
    for (const CubeRequest& cube : cubes) cube.write(calculation, state, world);
    return state.converged() ? 0 : not_converged;
  }

  DeckFlags flags;
  std::string input;
  std::vector<std::string> cube_arguments;
  bool dry_run = false;
};

}  // namespace

void add_run(CLI::App& app, int& exit_status, const Communicator& world) {
  add_command<RunCommand>(*app.add_subcommand("run", "Find the ground state"), exit_status, world);
}

}  // namespace orthowave::cli
