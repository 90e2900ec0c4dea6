// orthowave vibrations: harmonic frequencies, infrared intensities and thermochemistry.
#include <fmt/format.h>

#include "cli/commands.hpp"
#include "cli/stored_state.hpp"
#include "orthowave/io/json.hpp"
#include "orthowave/io/report.hpp"
#include "orthowave/io/results/plain_text.hpp"
#include "orthowave/io/text/on_root.hpp"
#include "orthowave/io/text/safe_file.hpp"
#include "orthowave/structure/elements.hpp"

namespace orthowave::cli {
namespace {

struct VibrationsCommand {
  explicit VibrationsCommand(CLI::App& command) : flags(command) {
    command.add_option("state", input, "An HDF5 file from relax --output, or any input")
        ->required();
    flags.add_physics();
    flags.add_files();
    command.add_option("--step", options.step, "Of each displacement, in bohr")
        ->capture_default_str();
    command.add_option("--temperature", options.temperature, "Kelvin")->capture_default_str();
    command.add_option("--gas-pressure", options.pressure, "Pascal")->capture_default_str();
    command.add_option("--modes", modes, "Write a Molden file, which Jmol and Avogadro animate");
    command.add_option("--record", record,
                       "Keep the forces in this file after each run, and resume from it");
    command.footer(
        "Example:\n  orthowave vibrations water.h5 --modes water.molden --report water.html");
  }

  int operator()(const Communicator& world) const {
    const SourceState source = state_of(input, flags, world, {modes, record});
    const Console console(world, flags.json);
    const auto write = [&](const std::string& path, const std::string& text) {
      if (!path.empty()) detail::on_root(world, [&] { detail::write_text_file(path, text); });
    };
    std::vector<Displacement> known;
    if (!record.empty() && world.max(std::filesystem::exists(record) ? 1 : 0) > 0)
      known = detail::read_record(record, source.state);

    Job::catch_signals();
    const Context context{world, nullptr, [&](const Step& /*step*/) {
                            return Job::stop_requested(world) ? Request::stop : Request::proceed;
                          }};
    const auto on_displacement = [&](const std::vector<Displacement>& done, int total) {
      const Displacement& last = done.back();
      console.progress(
          fmt::format("displacement {} of {}: atom {} ({})\n", done.size(), total, last.atom + 1,
                      element_symbol(source.state.structure.atoms[last.atom].element)));
      write(record, detail::record_of(done, source.state));
    };
    Vibrations found = vibrations(source.calculation, source.state, source.solver, options, context,
                                  std::move(known), on_displacement);
    for (const std::string& note : source.state.notes) {
      if (std::ranges::count(found.notes, note) == 0) found.notes.push_back(note);
    }

    console.result(flags.json ? json_of(found) : detail::text_of(found));
    if (found.converged()) write(modes, detail::molden_of(found));
    write(flags.report, report_of(found, input));
    return found.converged() ? 0 : not_converged;
  }

  DeckFlags flags;
  std::string input, modes, record;
  VibrationOptions options;
};

}  // namespace

void add_vibrations(CLI::App& app, int& exit_status, const Communicator& world) {
  add_command<VibrationsCommand>(
      *app.add_subcommand("vibrations", "Harmonic frequencies, infrared spectrum and free energy"),
      exit_status, world);
}

}  // namespace orthowave::cli
