// orthowave relax: the nearest minimum of the energy over the positions.
#include "cli/commands.hpp"
#include "cli/job.hpp"
#include "orthowave/io/report.hpp"
#include "orthowave/io/results/plain_text.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/io/trajectory.hpp"

namespace orthowave::cli {
namespace {

struct RelaxCommand {
  explicit RelaxCommand(CLI::App& command) : flags(command) {
    command.add_option("input", input, "A deck, a geometry or a pw.x input")->required();
    flags.add_files();
    flags.add<double>("--force-tolerance",
                      "Bound on each free force component. Default: 3e-4 hartree/bohr",
                      [](Deck& deck, double value) { deck.relax.force_tolerance = value; });
    flags.add<int>("--max-steps", "Default: 200",
                   [](Deck& deck, int value) { deck.relax.max_steps = value; });
    command.add_option("--trajectory", trajectory_path, "Extended XYZ file for all geometries");
    command.footer(
        "Example:\n  orthowave relax water.toml --trajectory path.xyz --output last.h5 --restart "
        "last.h5");
  }

  int operator()(const Communicator& world) const {
    Job job(input, flags, world);
    job.will_write(trajectory_path);
    Deck& deck = job.deck();
    const Console& console = job.console();
    console.progress(detail::text_of(deck.calculation, job.sizes()));
    const Context context = job.begin(false);

    // A restart goes on from the stored geometry, and adds to the trajectory.
    detail::RunPlan plan = job.plan();
    std::string trajectory;
    if (context.guess) {
      std::vector<Atom>& atoms = plan.calculation.structure.atoms;
      const Structure& stored = context.guess->structure;
      for (std::size_t a = 0; a < atoms.size(); ++a) {
        const Vector3 position = deck.calculation.structure.cell.vectors() *
                                 stored.cell.fractional(stored.atoms[a].position);
        for (int axis = 0; axis < 3; ++axis) {
          if (!atoms[a].fixed[axis]) atoms[a].position[axis] = position[axis];
        }
      }
      deck.calculation.structure.atoms = atoms;
      console.progress(fmt::format("* the free atoms start from {}\n", deck.restart.string()));
      if (world.is_root() && std::filesystem::exists(trajectory_path))
        trajectory = detail::read_text(trajectory_path);
    }

    console.progress("\ngeometry  evaluations            energy  largest force\n");
    int count = 0;
    const auto on_frame = [&](const Frame& frame, const GroundState& state) {
      console.progress(fmt::format("{:8} {:12} {:17.9f} {:14.2e}\n", count++, frame.evaluations,
                                   frame.energy, frame.largest_force));
      job.checkpoint(state);
      trajectory += extended_xyz(frame, deck.calculation.model.boundary);
      if (!trajectory_path.empty()) job.write(trajectory_path, trajectory);
    };
    Relaxation path = detail::relax(std::move(plan), deck.relax, context, on_frame);
    job.annotate(path.state);
    console.result(flags.json ? json_of(path) : detail::text_of(path));
    path.state.status = path.status;
    job.save(path.state);
    if (!flags.report.empty()) job.write(flags.report, report_of(path, input, deck.text));
    return path.converged() ? 0 : not_converged;
  }

  DeckFlags flags;
  std::string input;
  std::string trajectory_path;
};

}  // namespace

void add_relax(CLI::App& app, int& exit_status, const Communicator& world) {
  add_command<RelaxCommand>(
      *app.add_subcommand("relax", "Move the atoms to a minimum of the energy"), exit_status,
      world);
}

}  // namespace orthowave::cli
