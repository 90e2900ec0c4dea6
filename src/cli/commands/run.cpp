// orthowave run: a ground state, and whatever more the input asks for.
#include "cli/batch.hpp"
#include "cli/commands.hpp"
#include "cli/cubes.hpp"
#include "cli/motion.hpp"
#include "cli/stored_state.hpp"
#include "orthowave/io/report.hpp"
#include "orthowave/io/results/plain_text.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/notes.hpp"

namespace orthowave::cli {
namespace {

constexpr std::array flags_of_motion = {"--force-tolerance", "--max-steps", "--keep-symmetry",
                                        "--trajectory",      "--steps",     "--timestep",
                                        "--thermostat"};

struct RunCommand {
  explicit RunCommand(CLI::App& command)
      : flags(command),
        batch(command, flags, "TOML decks, structure files, or inputs of pw.x, Gaussian or ORCA") {
    for (const char* key : {"forces", "stress", "single_point", "keep_symmetry", "steps",
                            "timestep", "temperature", "thermostat"})
      flags.add(key);
    for (const char* flag : flags_of_motion) command.get_option(flag)->group("If the atoms move");
    command
        .add_option("--cube", cube_arguments,
                    "Write density, spin, potential, homo, lumo, homo-N, lumo+N or orbital N as a "
                    "cube file")
        ->type_name("WHAT=FILE")
        ->allow_extra_args(false);
    flags.add_word_switch("--dry-run", "Check the input, print its sizes and memory, and stop",
                          [](Deck& deck, const std::string& word) {
                            deck.solver.only_plans = detail::parse_logical(word) != false;
                          });
    command.footer(
        "Examples:\n  orthowave run water.xyz --cube homo=homo.cube\n"
        "  orthowave run deck.toml --output state.h5 --restart state.h5\n"
        "  orthowave run *.xyz --ecut 60 --table energies.csv");
  }

  int operator()(const Communicator& world) {
    Outputs outputs = flags.outputs();
    for (const std::string& argument : cube_arguments)
      outputs.push_back({CubeRequest(argument).path(), FileKind::cube});
    return batch.run(outputs, world, [&](Job& job) { return run(job); });
  }

  /// Leaves in the deck only what is to be done.
  void settle_task(Deck& deck) const {
    Task& task = deck.task;
    if (deck.single_point) task = {};
    if (is_obstructed(task, flags))
      throw InputError(task.obstacle + "; --single-point holds the atoms");
    for (const char* flag : flags_of_motion) {
      if (task.motion == Task::Motion::none && flags.has(flag))
        deck.notes.push_back(detail::warning("the atoms do not move, so {} is not used", flag));
    }
    if (flags.has("--temperature") && !task.frequencies && task.motion != Task::Motion::dynamics)
      deck.notes.push_back(detail::warning("--temperature is only for dynamics and frequencies"));
  }

  Outcome run(Job& job) const {
    Deck& deck = job.deck();
    settle_task(deck);
    std::vector<CubeRequest> cubes;
    for (const std::string& argument : cube_arguments)
      cubes.emplace_back(job.input().named(argument)).provide_for(job.sizes(), deck.calculation);
    if (deck.calculation.electrons.bands != job.plan().calculation.electrons.bands) job.replan();

    const Console& console = job.console();
    if (deck.solver.only_plans) {
      console.result(flags.json ? json_of(job.sizes())
                                : detail::text_of(deck.calculation, job.sizes()));
      return {};
    }
    if (deck.bands) {
      if (!cubes.empty())
        throw InputError("--cube needs the input of the ground state, not one for bands");
      if (job.input().is_one_of_many)
        throw InputError(job.input().path + ": bands do not fit into a row: run this input alone");
      SourceState source = state_of(job, job.world());
      return {show_bands(source, *source.request, job.input(), flags, console, job.world())};
    }

    if (deck.task.frequencies) console.hold_next_result();
    Outcome outcome = find_state(job);
    if (outcome.state->status == Termination::interrupted) cubes.clear();
    for (const CubeRequest& cube : cubes) cube.write(deck.calculation, *outcome.state, job.world());
    if (deck.task.frequencies) add_frequencies(job, outcome);
    return outcome;
  }

  Outcome find_state(Job& job) const {
    const Task::Motion motion = job.deck().task.motion;
    if (motion == Task::Motion::relax || motion == Task::Motion::saddle)
      return run_search(job, flags, motion == Task::Motion::saddle);
    flags.check_structure(job);
    if (motion == Task::Motion::dynamics) {
      Outcome outcome = run_dynamics(job, flags, flags.trajectory);
      flags.save_structure(job, *outcome.state);
      return outcome;
    }
    const Console& console = job.console();
    console.progress(detail::text_of(job.deck().calculation, job.sizes()));
    GroundState state = detail::solve(job.plan(), job.begin("run", true));
    job.annotate(state);
    console.result(flags.json ? json_of(state) : detail::text_of(state));
    if (flags.json && !state.converged()) console.aside("orthowave: not converged\n");
    flags.save(job, state);
    if (!flags.report.empty())
      job.write(flags.report, report_of(state, job.input().label(), job.deck().text));
    return {state.converged() ? 0 : not_converged, std::move(state)};
  }

  void add_frequencies(Job& job, Outcome& outcome) const {
    const Deck& deck = job.deck();
    const Console& console = job.console();
    const std::string so_far = console.held_result();
    if (outcome.exit_status != 0) {
      if (flags.json) console.result(so_far);
      return;
    }
    VibrationOptions options{.pressure = deck.task.gas_pressure};
    options.temperature =
        deck.dynamics.temperature.value_or(deck.task.temperature.value_or(options.temperature));
    const Vibrations found = run_vibrations(deck.calculation, *outcome.state, deck.solver, options,
                                            console, job.world());
    console.result(flags.json ? json_with(so_far, found) : detail::text_of(found));
    if (!flags.report.empty()) job.write(flags.report, report_of(found, job.input().label()));
    outcome.state->status = found.status;
    outcome.exit_status = found.converged() ? 0 : not_converged;
  }

  SearchFlags flags;
  Batch batch;
  std::vector<std::string> cube_arguments;
};

}  // namespace

void add_run(CLI::App& app, int& exit_status, const Communicator& world) {
  add_command<RunCommand>(
      *app.add_subcommand("run", "Find the ground state, and do what the input asks"), exit_status,
      world);
}

}  // namespace orthowave::cli
