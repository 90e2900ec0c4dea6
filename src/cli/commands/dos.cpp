// orthowave dos: the density of states.
#include "cli/commands.hpp"
#include "cli/stored_state.hpp"
#include "orthowave/basis/brillouin_zone.hpp"
#include "orthowave/energy/traits.hpp"
#include "orthowave/io/decks/deck_draft.hpp"
#include "orthowave/io/json.hpp"
#include "orthowave/io/report.hpp"
#include "orthowave/io/results/plain_text.hpp"
#include "orthowave/io/text/quantities.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/notes.hpp"

namespace orthowave::cli {
namespace {

/// Only its own run can find them.
void add_empty_levels_of_hybrid(Job& job) {
  Calculation& calculation = job.deck().calculation;
  if (detail::allows(calculation.model, detail::Use::other_kpoints) ||
      calculation.electrons.width > 0 || calculation.electrons.bands)
    return;
  calculation.electrons.bands = std::ranges::max(job.plan().sizes.orbitals) + 4;
  job.replan();
}

struct DosCommand {
  explicit DosCommand(CLI::App& command) : flags(command) {
    command.add_option("state", input, "An HDF5 file from run --output, or any input")->required();
    flags.add_files();
    command.add_option("--bands", count,
                       "Levels at each k-point. Default: at least four that are empty");
    command.add_flag("--tetrahedra", tetrahedra,
                     "Interpolate between the k-points, and do not broaden");
    command
        .add_option("--kpoints", grid, "A Γ-centred grid to solve on. Default: the stored k-points")
        ->expected(3)
        ->check(CLI::Range(1, 100));
    width_flag =
        command
            .add_option("--width", width,
                        "Of each level's Gaussian: hartree, or with a unit as in \"0.1 eV\"")
            ->capture_default_str();
    command.add_option("--points", points, "Energies")
        ->capture_default_str()
        ->check(CLI::Range(2, 1000000));
    command.add_flag("--projected", is_projected, "Add the states of every shell of every atom");
    flags.add_physics();
    command.footer("Example:\n  orthowave dos al.h5 --kpoints 12 12 12 > dos.dat");
  }

  int operator()(const Communicator& world) const {
    const auto hartree = detail::parse_energy(width);
    if (!hartree) throw InputError(fmt::format("--width needs {}", detail::energy_spelling));
    if (*hartree >= detail::doubtful_width && detail::parse_number(detail::trim(width)))
      detail::refuse_missing_unit("width", *hartree);
    SourceState source = state_of(input, flags, world, {}, add_empty_levels_of_hybrid);
    source.is_projected = is_projected;
    const Structure& structure = source.state.structure;
    const std::optional<BandRequest>& request = source.request;
    const bool interpolates = tetrahedra || (request && request->tetrahedra && width_flag->empty());
    const bool is_path = request && request->zone.empty();
    std::vector<KPoint> all = !request || is_path ? source.calculation.basis.kpoints
                              : interpolates      ? request->path.kpoints
                                                  : request->zone;
    if (!grid.empty()) all = kpoint_grid({grid[0], grid[1], grid[2]});
    std::vector<std::string>& notes = source.state.notes;
    if (is_path && grid.empty())
      notes.emplace_back(
          "the input's k-points are a path, which is no sample of the zone: those of the ground "
          "state are used");
    if (interpolates && !tetrahedra)
      notes.emplace_back("the input asks for tetrahedra: they are the linear ones");
    if (tetrahedra && !width_flag->empty())
      notes.push_back(detail::warning("tetrahedra do not use --width"));
    if (flags.has("--memory"))
      notes.emplace_back(
          "--memory bounds a ground state's run. The levels at other k-points go block by block, "
          "and are all kept");
    Bands bands = stored_bands(source.state);
    const bool is_new_grid = !grid.empty() || source.request;
    if (is_new_grid) {
      const bool is_symmetric = !source.state.space_group.empty();
      bands.kpoints = detail::irreducible_kpoints(
          is_symmetric ? detail::kept_by(source.calculation.model, structure,
                                         detail::find_space_group(structure).operations)
                       : detail::trivial_group(structure),
          detail::distinct_kpoints(all, detail::has_time_reversal(structure)));
    }
    const bool lacks_empty_levels = source.state.blocks.front().occupations.minCoeff() > 0.5;
    const bool can_add = detail::allows(source.calculation.model, detail::Use::other_kpoints);
    if (lacks_empty_levels && !can_add && !is_new_grid && !count)
      throw InputError(input +
                       ": this hybrid's result has no empty levels: give `dos` its input, with "
                       "--restart");
    if (is_new_grid || count || lacks_empty_levels)
      bands = source.levels_at(bands.kpoints,
                               count || !source.request ? count : source.request->count, world);
    else if (is_projected)
      bands = projected_bands(source.calculation, source.state, world);

    if (grid.empty()) source.fill(bands);

    // With time reversal, the spins at k and −k cancel.
    for (BandProjection& projection : bands.projections) {
      if (detail::has_time_reversal(structure)) projection.spins.clear();
    }
    const int capacity = bands.levels.size() == 2 || source.state.blocks.front().components == 2
                             ? 1
                             : source.calculation.electrons.per_orbital;
    DensityOfStates dos = interpolates
                              ? tetrahedron_density(bands, all, structure, capacity, points)
                              : density_of_states(bands, capacity, *hartree, points);
    if (is_projected && !source.state.space_group.empty())
      average_projections(structure, source.calculation.model, dos);
    const double top = filled_up_to(source.state);
    if (!flags.report.empty())
      write_report(flags.report, report_of(dos, source.state, input), world);
    const Console console(world, flags.json);
    console.result(flags.json ? json_of(dos, top, bands.converged, notes)
                              : detail::text_of(dos, top));
    for (const std::string& note : notes) {
      if (detail::is_warning(note) && !flags.json) console.aside(fmt::format("* {}\n", note));
    }
    if (!bands.converged) console.aside("orthowave: not converged\n");
    return bands.converged ? 0 : not_converged;
  }

  DeckFlags flags;
  std::string input;
  std::optional<int> count;
  bool tetrahedra = false, is_projected = false;
  std::vector<int> grid;
  std::string width = "0.01";
  const CLI::Option* width_flag;
  int points = 500;
};

}  // namespace

void add_dos(CLI::App& app, int& exit_status, const Communicator& world) {
  add_command<DosCommand>(*app.add_subcommand("dos", "A density of states"), exit_status, world);
}

}  // namespace orthowave::cli
