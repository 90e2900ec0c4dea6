// orthowave relax and saddle: the nearest minimum of the energy, or the nearest saddle point.
#include "cli/batch.hpp"
#include "cli/commands.hpp"
#include "cli/motion.hpp"
#include "orthowave/io/names.hpp"
#include "orthowave/io/report.hpp"
#include "orthowave/io/results/plain_text.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::cli {
namespace {

/// `given` with the free coordinates of `stored`.
Structure resumed(const Structure& given, const Structure& stored, bool with_cell) {
  Structure structure{with_cell ? stored.cell : given.cell, given.atoms};
  for (std::size_t a = 0; a < given.atoms.size(); ++a) {
    for (int axis = 0; axis < 3; ++axis) {
      const Structure& source = given.atoms[a].fixed[axis] ? given : stored;
      const Vector3& position = source.atoms[a].position;
      const bool same_cell = source.cell.vectors() == structure.cell.vectors();
      structure.atoms[a].position[axis] =
          same_cell ? position[axis]
                    : (structure.cell.vectors() * source.cell.fractional(position))[axis];
    }
  }
  return structure;
}

struct RelaxCommand {
  explicit RelaxCommand(CLI::App& command)
      : flags(command),
        batch(command, flags, "Decks, geometries or pw.x inputs"),
        climbs(command.get_name() == "saddle") {
    command.footer(climbs ? "Example:\n  orthowave saddle guess.xyz --output top.h5\n  orthowave "
                            "vibrations top.h5"
                          : "Examples:\n  orthowave relax water.toml --trajectory path.xyz "
                            "--output last.h5 --restart "
                            "last.h5\n  orthowave relax ethane.xyz --scan \"3 1 2 6 = 60:0:5\"");
    if (climbs) return;
    for (const char* key : {"hold", "scan", "pressure"}) flags.add(key);
    flags.add_word_switch(
        "--cell", "Relax the cell too. --cell=2dxy and the like free only a part of it",
        [](Deck& deck, const std::string& word) {
          const auto part = from_string<CellFreedom>(word);
          if (!part && !detail::parse_logical(word))
            throw InputError("--cell= needs one of " + list_names<CellFreedom>());
          if (part) deck.relax.cell = *part;
          if (detail::parse_logical(word) == true && deck.relax.cell == CellFreedom::none)
            deck.relax.cell = CellFreedom::all;
        });
  }

  int operator()(const Communicator& world) const {
    return batch.run({flags.trajectory, flags.structure}, world,
                     [&](Job& job) { return search(job, world); });
  }

  Outcome search(Job& job, const Communicator& world) const {
    Deck& deck = job.deck();
    flags.prepare(job, climbs ? deck.bars_saddle : deck.bars_relaxing);
    const Console& console = job.console();
    console.progress(detail::text_of(deck.calculation, job.sizes()));
    const Context context = job.begin(false);

    // A restart goes on from the stored geometry, and adds to the trajectory.
    detail::RunPlan plan = job.plan();
    Trajectory trajectory(job.input().named(flags.trajectory), world, context.guess ? SIZE_MAX : 0);
    if (context.guess) {
      deck.calculation.structure = resumed(deck.calculation.structure, context.guess->structure,
                                           deck.relax.cell != CellFreedom::none);
      job.replan();
      plan = job.plan();
      if (deck.relax.cell != CellFreedom::none) plan.renew_basis();
      console.progress(fmt::format("* the free atoms start from {}\n", deck.restart.string()));
    }

    console.progress(
        fmt::format("\ngeometry  evaluations            energy  largest force{}\n",
                    deck.relax.cell == CellFreedom::none ? "" : "  largest stress (GPa)"));
    int count = 0;
    const auto on_frame = [&](const Frame& frame, const GroundState& state) {
      console.progress(fmt::format(
          "{:8} {:12} {:17.9f} {:14.2e}{}\n", count++, frame.evaluations, frame.energy,
          frame.largest_force,
          frame.stress ? fmt::format("{:22.3f}", frame.largest_stress / units::gigapascal) : ""));
      job.checkpoint(state);
      trajectory.add(frame, as_run(deck, state).calculation);
    };
    Relaxation path =
        (climbs ? detail::saddle : detail::relax)(plan, deck.relax, context, on_frame);
    job.annotate(path.state);
    console.result(flags.json ? json_of(path) : detail::text_of(path));
    path.state.status = path.status;
    flags.save(job, path.state);
    if (!flags.report.empty())
      job.write(flags.report, report_of(path, job.input().label(), deck.text));
    return {path.converged() ? 0 : not_converged, std::move(path.state)};
  }

  SearchFlags flags;
  Batch batch;
  bool climbs;
};

}  // namespace

void add_relax(CLI::App& app, int& exit_status, const Communicator& world) {
  add_command<RelaxCommand>(
      *app.add_subcommand("relax", "Move the atoms, and the cell, to a minimum of the energy"),
      exit_status, world);
  add_command<RelaxCommand>(
      *app.add_subcommand("saddle", "Move the atoms to the nearest transition state"), exit_status,
      world);
}

}  // namespace orthowave::cli
