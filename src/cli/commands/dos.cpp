// orthowave dos: the density of states.
#include "cli/commands.hpp"
#include "cli/stored_state.hpp"
#include "orthowave/io/results/plain_text.hpp"

namespace orthowave::cli {
namespace {

struct DosCommand {
  explicit DosCommand(CLI::App& command) : flags(command) {
    command
        .add_option("--kpoints", grid, "A Γ-centred grid to solve on. Default: the stored k-points")
        ->expected(3)
        ->check(CLI::Range(1, 100));
    command.add_option("--width", width, "Of each level's Gaussian, in hartree")
        ->capture_default_str();
    command.add_option("--points", points, "Energies")
        ->capture_default_str()
        ->check(CLI::Range(2, 1000000));
    command.footer("Example:\n  orthowave dos al.h5 --kpoints 12 12 12 > dos.dat");
  }

  int operator()(const Communicator& world) const {
    const StoredResult result = flags.read(world);
    Bands bands = stored_bands(result.state);
    if (!grid.empty())
      bands.kpoints = reduce_by_time_reversal(kpoint_grid({grid[0], grid[1], grid[2]}));
    if (!grid.empty() || flags.bands) bands = flags.levels_at(result, bands.kpoints, world);

    const int capacity = bands.levels.size() == 2 ? 1 : result.calculation.electrons.per_orbital;
    const DensityOfStates dos = density_of_states(bands, capacity, width, points);
    const double top = filled_up_to(result.state);
    const Console console(world, flags.json);
    console.result(flags.json ? json_of(dos, top, bands.converged) : detail::text_of(dos, top));
    if (!bands.converged) console.aside("orthowave: not converged\n");
    return bands.converged ? 0 : not_converged;
  }

  StoredStateFlags flags;
  std::vector<int> grid;
  double width = 0.01;
  int points = 500;
};

}  // namespace

void add_dos(CLI::App& app, int& exit_status, const Communicator& world) {
  add_command<DosCommand>(*app.add_subcommand("dos", "A density of states, from a stored state"),
                          exit_status, world);
}

}  // namespace orthowave::cli
