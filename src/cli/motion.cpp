#include "cli/motion.hpp"

#include <fmt/format.h>

#include "cli/commands.hpp"
#include "cli/trajectory.hpp"
#include "orthowave/energy/coulomb/boundary.hpp"
#include "orthowave/io/decks/toml/fingerprint.hpp"
#include "orthowave/io/report.hpp"
#include "orthowave/io/results/plain_text.hpp"
#include "orthowave/io/text/lines.hpp"
#include "orthowave/io/text/on_root.hpp"
#include "orthowave/io/text/safe_file.hpp"
#include "orthowave/structure/elements.hpp"
#include "orthowave/structure/notes.hpp"

namespace orthowave::cli {
namespace {

/// `given` with the free coordinates of `stored`.
Structure resumed(Structure given, const Structure& stored, bool with_cell, bool is_box) {
  if (is_box && stored.cell.volume() > given.cell.volume()) given.cell = stored.cell;
  Structure structure{with_cell && !is_box ? stored.cell : given.cell, given.atoms};
  for (std::size_t a = 0; a < given.atoms.size(); ++a) {
    for (int axis = 0; axis < 3; ++axis) {
      const Structure& source = given.atoms[a].fixed[axis] ? given : stored;
      const Vector3& position = source.atoms[a].position;
      const bool same_cell = is_box || source.cell.vectors() == structure.cell.vectors();
      structure.atoms[a].position[axis] =
          same_cell ? position[axis]
                    : (structure.cell.vectors() * source.cell.fractional(position))[axis];
    }
  }
  return structure;
}

/// A restart goes on from the stored geometry, and in the box that it has grown to.
detail::RunPlan plan_of_restart(Job& job, const GroundState& stored) {
  Deck& deck = job.deck();
  Calculation& calculation = deck.calculation;
  const bool moves_cell = deck.relax.cell != CellFreedom::none;
  calculation.structure = resumed(calculation.structure, stored.structure, moves_cell,
                                  detail::is_isolated(calculation.model));
  job.replan();
  detail::RunPlan plan = job.plan();
  if (moves_cell) plan.renew_basis();
  job.console().progress(fmt::format("* the free atoms start from {}\n", deck.restart.string()));
  return plan;
}

/// Scans of one coordinate may share points, whatever their ranges.
std::string work_of(const RelaxOptions& options) {
  const std::string given = options.hold + " | " + options.scan.substr(0, options.scan.find('='));
  std::string work = "relax";
  for (std::string_view rest = given, word; !(word = detail::take_word(rest, " ,")).empty();)
    work.append(" ") += word;
  return work;
}

}  // namespace

Deck as_run(Deck deck, const GroundState& state) {
  Electrons& electrons = deck.calculation.electrons;
  detail::take_order_of(state, deck.calculation);
  if (electrons.width == 0 && electrons.per_orbital == 2 && !electrons.multiplicity &&
      !deck.calculation.model.has_spinors() &&
      !(electrons.find_multiplicity && detail::is_broken_singlet(state)))
    electrons.multiplicity = detail::multiplicity_of(state);
  return deck;
}

bool is_obstructed(const Task& task, const DeckFlags& flags) {
  return !task.obstacle.empty() &&
         !(task.motion == Task::Motion::dynamics && flags.has("--thermostat"));
}

SearchFlags::SearchFlags(CLI::App& command) : DeckFlags(command) {
  add_physics();
  add_files();
  add("charges");
  add("force_tolerance");
  add("max_steps");
  command.add_option(
      "--structure", structure,
      "Write the input anew with the final structure, or a .toml, .xyz, .vasp or .cif file");
  command.add_option("--trajectory", trajectory, "Extended XYZ file for all geometries");
}

void prepare_search(Job& job) {
  Deck& deck = job.deck();
  if (deck.bands) throw InputError(job.input().path + ": an input for bands cannot be relaxed");
  if (deck.task.motion == Task::Motion::dynamics)
    deck.notes.push_back(
        detail::warning("the input asks for dynamics, which `orthowave run` would do"));
  else if (!deck.task.obstacle.empty())
    throw InputError(deck.task.obstacle + ": `orthowave run --single-point` holds the atoms");
  for (Atom& atom : deck.calculation.structure.atoms) atom.velocity.setZero();
  if (std::ranges::any_of(job.plan().calculation.structure.atoms, is_moving)) job.replan();
}

void SearchFlags::check_structure(Job& job) const {
  if (!structure.empty())
    input_with_structure(job.deck(), job.input().path, job.deck().calculation.structure, structure);
}

void SearchFlags::save(Job& job, const GroundState& state) const {
  job.save(state);
  save_structure(job, state);
}

void SearchFlags::save_structure(Job& job, const GroundState& state) const {
  if (!structure.empty())
    job.write(structure, input_with_structure(as_run(job.deck(), state), job.input().path,
                                              state.structure, job.input().named(structure)));
}

Outcome run_search(Job& job, const SearchFlags& flags, bool climbs) {
  Deck& deck = job.deck();
  prepare_search(job);
  flags.check_structure(job);
  const Console& console = job.console();
  console.progress(detail::text_of(deck.calculation, job.sizes()));
  const Context context = job.begin(climbs ? "saddle" : work_of(deck.relax));
  job.leave_other_journey();
  const detail::RunPlan plan = context.guess ? plan_of_restart(job, *context.guess) : job.plan();
  Trajectory trajectory(job.input().named(flags.trajectory), job.world(), job.earlier_frames(),
                        true);

  console.progress(
      fmt::format("\ngeometry  evaluations            energy  largest force{}\n",
                  deck.relax.cell == CellFreedom::none ? "" : "  largest stress (GPa)"));
  int count = 0;
  const auto on_frame = [&](const Frame& frame, const GroundState& state) {
    console.progress(fmt::format(
        "{:8} {:12} {:17.9f} {:14.2e}{}\n", count++, frame.evaluations, frame.energy,
        frame.largest_force,
        frame.stress ? fmt::format("{:22.3f}", frame.largest_stress / units::gigapascal) : ""));
    if (!flags.trajectory.empty()) trajectory.add(frame, as_run(deck, state).calculation);
    job.checkpoint(state);
  };
  Relaxation path = (climbs ? detail::saddle : detail::relax)(plan, deck.relax, context, on_frame);
  job.annotate(path.state);
  console.result(flags.json ? json_of(path) : detail::text_of(path));
  path.state.status = path.status;
  flags.save(job, path.state);
  if (!flags.report.empty())
    job.write(flags.report, report_of(path, job.input().label(), deck.text));
  return {path.converged() ? 0 : not_converged, std::move(path.state)};
}

Outcome run_dynamics(Job& job, const DeckFlags& flags, const std::string& trajectory_path) {
  Deck& deck = job.deck();
  const std::string& input = job.input().path;
  const Communicator& world = job.world();
  if (deck.bands) throw InputError(input + ": an input for bands cannot have dynamics");
  const bool is_asked_for = deck.task.motion == Task::Motion::dynamics;
  if (is_obstructed(deck.task, flags)) throw InputError(deck.task.obstacle);
  if (deck.relax.cell != CellFreedom::none || !deck.relax.hold.empty() || !deck.relax.scan.empty())
    throw InputError(input + ": dynamics cannot go with a free cell, hold or scan");
  if (deck.wants_restart && deck.restart.empty())
    throw InputError(input +
                     ": restart_mode = 'restart' needs the state to go on from: give a result file "
                     "with --restart");
  if (deck.task.motion != Task::Motion::none && !is_asked_for)
    deck.notes.push_back(
        detail::warning("the input asks for a relaxation, which `orthowave run` would do"));
  const Context context = job.begin("dynamics");
  detail::launch(deck.calculation, deck.dynamics, deck.solver.seed, context.guess, deck.notes);
  job.leave_other_journey();
  if (deck.wants_restart && context.guess && !flags.has("--steps"))  // pw.x's nstep is of one run
    deck.dynamics.steps += static_cast<int>(context.guess->journey.dynamics.size());
  job.replan();
  const Console& console = job.console();
  console.progress(detail::text_of(deck.calculation, job.sizes()));

  Trajectory trajectory(job.input().named(trajectory_path), world, job.earlier_frames(), false);
  console.progress(
      "\n    step  evaluations  time (fs)            energy         conserved    kelvin\n");
  const auto on_frame = [&](const Frame& frame, const GroundState& state) {
    const std::vector<DynamicsStep>& steps = state.journey.dynamics;
    const DynamicsStep& now = steps.back();
    console.progress(fmt::format("{:8} {:12} {:10.2f} {:17.9f} {:17.9f} {:9.1f}\n",
                                 steps.size() - 1, now.evaluations, now.time / units::femtosecond,
                                 now.energy, now.conserved, now.temperature));
    if (!trajectory_path.empty()) trajectory.add(frame, as_run(deck, state).calculation);
    if (world.max(job.is_checkpoint_due() ? 1 : 0) > 0) job.checkpoint(state);
  };
  Dynamics run = detail::dynamics(job.plan(), deck.dynamics, context, on_frame);
  job.annotate(run.state);
  console.result(flags.json ? json_of(run) : detail::text_of(run));
  job.save(run.state);
  if (!flags.report.empty()) job.write(flags.report, report_of(run, input, deck.text));
  run.state.status = run.status;
  return {run.converged() ? 0 : not_converged, std::move(run.state)};
}

Vibrations run_vibrations(const Calculation& calculation, const GroundState& state,
                          const SolverOptions& solver, const VibrationOptions& options,
                          const Console& console, const Communicator& world,
                          const std::string& record) {
  Calculation weightless = calculation;  // the forces serve any isotopes
  for (Atom& atom : weightless.structure.atoms) atom.mass = 0;
  const std::string fingerprint =
      detail::fingerprint_of_motion(std::move(weightless), "vibrations");
  std::vector<Displacement> known;
  if (!record.empty() && world.max(std::filesystem::exists(record) ? 1 : 0) > 0)
    known = detail::read_record(record, state, fingerprint);

  Job::catch_signals();
  const Context context{world, nullptr, [&](const Step& /*step*/) {
                          return Job::stop_requested(world) ? Request::stop : Request::proceed;
                        }};
  const auto on_displacement = [&](const std::vector<Displacement>& done, int total) {
    const Displacement& last = done.back();
    console.progress(fmt::format("displacement {} of {}: atom {} ({})\n", done.size(), total,
                                 last.atom + 1,
                                 element_symbol(state.structure.atoms[last.atom].element)));
    if (!record.empty())
      detail::on_root(world, [&] {
        detail::write_text_file(record, detail::record_of(done, state, fingerprint));
      });
  };
  Vibrations found =
      vibrations(calculation, state, solver, options, context, std::move(known), on_displacement);
  for (const std::string& note : state.notes) {
    if (std::ranges::count(found.notes, note) == 0) found.notes.push_back(note);
  }
  return found;
}

}  // namespace orthowave::cli
