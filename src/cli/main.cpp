#include <fmt/format.h>
#include <fmt/ranges.h>

#include <fcntl.h>
#include <cstdio>
#include <cstdlib>
#include <new>

#include "cli/commands.hpp"
#include "cli/job.hpp"
#include "orthowave/io/version.hpp"
#include "orthowave/parallel/launcher.hpp"
#include "orthowave/parallel/machine.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave::cli {
namespace {

constexpr const char* examples = R"(Examples:
  orthowave run water.xyz                      a ground state, with reported defaults
  orthowave run deck.toml --forces --json      for scripts
  orthowave run pw.in --output state.h5        a pw.x input
  orthowave compare a.toml b.toml --starts 5   AFBB beside SCF
  orthowave relax deck.toml --trajectory path.xyz
  orthowave reaction "water.xyz -> O + 2 H" --thermo
  mpirun -np 4 orthowave run deck.toml

Exit status: 0 converged, 1 ran but did not converge, 2 bad input or usage.)";

/// Copies that know nothing of each other would each do all the work, and write the same files.
void refuse_unconnected_copies(const Communicator& world) {
  const int copies = world.size() > 1 ? 1 : detail::unconnected_copies();
  if (copies <= 1) return;
  const std::string cause = fmt::format(
      "{} tasks were started, but {}. For one parallel run use {}; for separate runs set "
      "ORTHOWAVE_MPI=0",
      copies, MpiSession::library().empty() ? "this build has no MPI" : "MPI does not connect them",
      MpiSession::library().empty() ? "one task with threads" : "`srun --mpi=pmix` or mpirun");
  if (!detail::is_run_by_slurm_script()) throw InputError(cause);
  std::fprintf(stderr, "orthowave: warning: %s\n", cause.c_str());
}

int run_command(int argc, char** argv, const Communicator& world) {
  CLI::App app("Plane-wave Kohn-Sham DFT by direct minimization on the Stiefel manifold",
               "orthowave");
  app.set_version_flag("--version", [] {
    return fmt::format("orthowave {}\n  {}\n  CLI11 {}", version(), fmt::join(libraries(), "\n  "),
                       CLI11_VERSION);
  });
  app.require_subcommand(1);
  app.parse_complete_callback([&] { refuse_unconnected_copies(world); });
  int exit_status = 0;
  add_run(app, exit_status, world);
  add_compare(app, exit_status, world);
  add_relax(app, exit_status, world);
  add_reaction(app, exit_status, world);
  add_path(app, exit_status, world);
  add_dynamics(app, exit_status, world);
  add_converge(app, exit_status, world);
  add_vibrations(app, exit_status, world);
  add_bands(app, exit_status, world);
  add_dos(app, exit_status, world);
  add_correlation(app, exit_status, world);
  app.footer(examples);
  try {
    app.parse(argc, argv);
  } catch (const Stopped&) {
    Console(world, false).aside("orthowave: interrupted\n");
    return not_converged;
  } catch (const CLI::ParseError& error) {
    if (world.is_root()) app.exit(error);
    return error.get_exit_code() == 0 ? 0 : bad_input;
  }
  if (!Console::has_lost_result) return exit_status;
  std::fprintf(stderr,
               "orthowave: error: cannot write to standard output; any files were written\n");
  return bad_input;
}

/// A file would take the number of a closed stream, and then get all that is printed.
void occupy_closed_streams() {
  for (int stream = 0; stream < 3; ++stream) {
    if (fcntl(stream, F_GETFD) < 0) open("/dev/null", O_RDONLY);
  }
}

/// One message, whether all ranks failed alike or one failed alone.
int report_failure(const MpiSession& mpi, const char* message) {
  const bool everywhere = mpi.all_ranks_failed();
  if (!everywhere) {
    std::fprintf(stderr, "orthowave: error on rank %d: %s\n", mpi.world().rank(), message);
    mpi.abort(bad_input);
  } else if (mpi.world().is_root()) {
    std::fprintf(stderr, "orthowave: error: %s\n", message);
  }
  return bad_input;
}

}  // namespace
}  // namespace orthowave::cli

int main(int argc, char** argv) {
  using namespace orthowave;
  cli::occupy_closed_streams();
  detail::keep_freed_memory();
  const MpiSession mpi;
  std::atexit(cli::leave_outputs);
  try {
    return cli::run_command(argc, argv, mpi.world());
  } catch (const std::bad_alloc&) {
    return cli::report_failure(mpi,
                               "out of memory: lower ecut, shrink the cell or use more machines");
  } catch (const std::exception& error) {
    return cli::report_failure(mpi, error.what());
  }
}
