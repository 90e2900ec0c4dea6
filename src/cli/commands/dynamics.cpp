// orthowave dynamics: the atoms move by Newton's law.
#include "cli/commands.hpp"
#include "cli/motion.hpp"
#include "orthowave/io/report.hpp"
#include "orthowave/io/results/plain_text.hpp"
#include "orthowave/structure/notes.hpp"

namespace orthowave::cli {
namespace {

struct DynamicsCommand {
  explicit DynamicsCommand(CLI::App& command) : flags(command) {
    command.add_option("input", input, "A deck, a geometry or a pw.x input")->required();
    flags.add_physics();
    flags.add_files();
    for (const char* key :
         {"steps", "timestep", "temperature", "thermostat", "step_tolerance", "charges"})
      flags.add(key);
    command.add_option("--trajectory", trajectory_path,
                       "Extended XYZ file for all geometries, with velocities");
    command.footer(
        "Example:\n  orthowave dynamics water.xyz --steps 2000 --temperature 300 --trajectory "
        "md.xyz "
        "--output md.h5 --restart md.h5");
  }

  int operator()(const Communicator& world) const {
    Job job({input}, flags, world, {trajectory_path});
    Deck& deck = job.deck();
    if (deck.bands) throw InputError(input + ": an input for bands cannot have dynamics");
    if (!deck.bars_saddle.empty())
      throw InputError(deck.bars_saddle + ", as dynamics does: remove it");
    if (deck.relax.cell != CellFreedom::none || !deck.relax.hold.empty() ||
        !deck.relax.scan.empty())
      throw InputError(input + ": dynamics cannot go with a free cell, hold or scan");
    if (deck.asks_to_relax)
      deck.notes.push_back(
          detail::warning("the input asks for a relaxation, which `orthowave relax` runs"));
    const Context context = job.begin(false);
    detail::launch(deck.calculation, deck.dynamics, deck.solver.seed, context.guess, deck.notes);
    job.replan();
    const Console& console = job.console();
    console.progress(detail::text_of(deck.calculation, job.sizes()));

    // Frames after the last checkpoint are made anew.
    Trajectory trajectory(trajectory_path, world,
                          context.guess ? context.guess->journey.dynamics.size() : 0);
    std::optional<Calculation> written;
    console.progress(
        "\n    step  evaluations  time (fs)            energy         conserved    kelvin\n");
    const auto on_frame = [&](const Frame& frame, const GroundState& state) {
      const std::vector<DynamicsStep>& steps = state.journey.dynamics;
      const DynamicsStep& now = steps.back();
      console.progress(fmt::format("{:8} {:12} {:10.2f} {:17.9f} {:17.9f} {:9.1f}\n",
                                   steps.size() - 1, now.evaluations, now.time / units::femtosecond,
                                   now.energy, now.conserved, now.temperature));
      if (!written) written = as_run(deck, state).calculation;
      trajectory.add(frame, *written);
      if (world.max(job.is_checkpoint_due() ? 1 : 0) > 0) job.checkpoint(state);
    };
    Dynamics run = detail::dynamics(job.plan(), deck.dynamics, context, on_frame);
    job.annotate(run.state);
    console.result(flags.json ? json_of(run) : detail::text_of(run));
    job.save(run.state);
    if (!flags.report.empty()) job.write(flags.report, report_of(run, input, deck.text));
    return run.converged() ? 0 : not_converged;
  }

  DeckFlags flags;
  std::string input, trajectory_path;
};

}  // namespace

void add_dynamics(CLI::App& app, int& exit_status, const Communicator& world) {
  add_command<DynamicsCommand>(
      *app.add_subcommand("dynamics", "Molecular dynamics, at constant energy or temperature"),
      exit_status, world);
}

}  // namespace orthowave::cli
