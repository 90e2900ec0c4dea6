// orthowave bands: levels along a path through the Brillouin zone.
#include <algorithm>
#include <sstream>

#include "cli/commands.hpp"
#include "cli/stored_state.hpp"
#include "orthowave/io/results/plain_text.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave::cli {
namespace {

std::vector<Vector3> parse_corners(std::string path) {
  std::ranges::replace(path, ',', ' ');
  std::istringstream all(path);
  std::vector<Vector3> corners;
  for (std::string corner; std::getline(all, corner, ';');) {
    std::istringstream numbers(corner);
    Vector3& k = corners.emplace_back();
    std::string rest;
    if (!(numbers >> k[0] >> k[1] >> k[2]) || numbers >> rest || !(k.norm() < 100)) {
      throw InputError(
          fmt::format("--path: '{}' is not a k-point; write \"0 0 0; 0.5 0 0.5\"", corner));
    }
  }
  return corners;
}

struct BandsCommand {
  explicit BandsCommand(CLI::App& command) : flags(command) {
    command
        .add_option("--path", path, "Corners in units of the reciprocal vectors, with ; between")
        ->required();
    command.add_option("--points", points, "Along the whole path")
        ->capture_default_str()
        ->check(CLI::Range(1, 100000));
    command.footer(
        "Example:\n  orthowave bands si.h5 --path \"0.5 0.5 0.5; 0 0 0; 0.5 0 0.5\" > bands.dat");
  }

  int operator()(const Communicator& world) const {
    const std::vector<Vector3> corners = parse_corners(path);
    const StoredResult result = flags.read(world);
    const Cell& cell = result.state.structure.cell;
    const Bands bands = flags.levels_at(result, kpoint_path(cell, corners, points), world);
    const double top = filled_up_to(result.state);
    Console(world, flags.json)
        .result(flags.json ? json_of(bands, top) : detail::text_of(bands, cell, top));
    return bands.converged ? 0 : not_converged;
  }

  StoredStateFlags flags;
  std::string path;
  int points = 60;
};

}  // namespace

void add_bands(CLI::App& app, int& exit_status, const Communicator& world) {
  add_command<BandsCommand>(
      *app.add_subcommand("bands", "Band energies along a path, from a stored state"), exit_status,
      world);
}

}  // namespace orthowave::cli
