// orthowave relax: the nearest minimum of the energy over the positions, and the cell.
#include "cli/commands.hpp"
#include "cli/job.hpp"
#include "orthowave/io/names.hpp"
#include "orthowave/io/report.hpp"
#include "orthowave/io/results/plain_text.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/io/trajectory.hpp"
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

/// With the multiplicity that was found. Only the search would find a broken singlet again.
Deck as_run(Deck deck, const GroundState& state) {
  Electrons& electrons = deck.calculation.electrons;
  if (electrons.width == 0 && electrons.per_orbital == 2 && !electrons.multiplicity &&
      !(electrons.find_multiplicity && detail::is_broken_singlet(state)))
    electrons.multiplicity = detail::multiplicity_of(state);
  return deck;
}

struct RelaxCommand {
  explicit RelaxCommand(CLI::App& command) : flags(command) {
    command.add_option("input", input, "A deck, a geometry or a pw.x input")->required();
    flags.add_physics();
    flags.add_files();
    for (const char* key : {"force_tolerance", "max_steps", "pressure"}) flags.add(key);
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
    command.add_option(
        "--structure", structure_path,
        "Write the input anew with the final structure, or a .toml, .xyz, .vasp or .cif file");
    command.add_option("--trajectory", trajectory_path, "Extended XYZ file for all geometries");
    command.footer(
        "Example:\n  orthowave relax water.toml --trajectory path.xyz --output last.h5 --restart "
        "last.h5");
  }

  int operator()(const Communicator& world) const {
    Job job(input, flags, world, {trajectory_path, structure_path});
    Deck& deck = job.deck();
    if (deck.bands) throw InputError(input + ": an input for bands cannot be relaxed");
    if (!deck.bars_relaxing.empty())
      throw InputError(deck.bars_relaxing + ": remove it, or use `orthowave run`");
    if (!structure_path.empty()) {
      // Any refusal comes now.
      const std::string trial =
          input_with_structure(deck, input, deck.calculation.structure, structure_path);
      if (trial.find("orthowave_xc") != std::string::npos)
        deck.notes.push_back(
            structure_path +
            " gets the charge, the spin and the functional. Only a deck, named *.toml, "
            "would keep the cutoff, k-points, smearing and pseudopotentials too");
    }
    const Console& console = job.console();
    console.progress(detail::text_of(deck.calculation, job.sizes()));
    const Context context = job.begin(false);

    // A restart goes on from the stored geometry, and adds to the trajectory.
    detail::RunPlan plan = job.plan();
    std::string trajectory;
    if (context.guess) {
      deck.calculation.structure = resumed(deck.calculation.structure, context.guess->structure,
                                           deck.relax.cell != CellFreedom::none);
      job.replan();
      plan = job.plan();
      if (deck.relax.cell != CellFreedom::none) plan.renew_basis();
      console.progress(fmt::format("* the free atoms start from {}\n", deck.restart.string()));
      if (world.is_root() && std::filesystem::exists(trajectory_path))
        trajectory = detail::read_text(trajectory_path);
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
      trajectory += extended_xyz(frame, as_run(deck, state).calculation);
      if (!trajectory_path.empty()) job.write(trajectory_path, trajectory);
    };
    Relaxation path = detail::relax(std::move(plan), deck.relax, context, on_frame);
    job.annotate(path.state);
    console.result(flags.json ? json_of(path) : detail::text_of(path));
    path.state.status = path.status;
    job.save(path.state);
    if (!structure_path.empty())
      job.write(structure_path, input_with_structure(as_run(deck, path.state), input,
                                                     path.state.structure, structure_path));
    if (!flags.report.empty()) job.write(flags.report, report_of(path, input, deck.text));
    return path.converged() ? 0 : not_converged;
  }

  DeckFlags flags;
  std::string input;
  std::string trajectory_path;
  std::string structure_path;
};

}  // namespace

void add_relax(CLI::App& app, int& exit_status, const Communicator& world) {
  add_command<RelaxCommand>(
      *app.add_subcommand("relax", "Move the atoms, and the cell, to a minimum of the energy"),
      exit_status, world);
}

}  // namespace orthowave::cli
