#include "cli/stored_state.hpp"

#include <algorithm>

#include "cli/commands.hpp"
#include "orthowave/ground_state/start/differences.hpp"
#include "orthowave/io/hdf5/group.hpp"
#include "orthowave/io/json.hpp"
#include "orthowave/io/report.hpp"
#include "orthowave/io/results/plain_text.hpp"
#include "orthowave/io/text/on_root.hpp"
#include "orthowave/io/text/safe_file.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/notes.hpp"

namespace orthowave::cli {
namespace {

SourceState with_verdict(SourceState source, const Console& console) {
  if (!source.state.converged()) console.aside("orthowave: the ground state is not converged\n");
  return source;
}

void keep_with_notes(Outputs outputs, const Console& console, const Communicator& world,
                     GroundState& state) {
  std::erase_if(outputs, [](const Output& output) { return output.kind == FileKind::result; });
  claim_outputs(outputs, world);
  for (const std::string& note : keep_earlier_work(outputs, world))
    console.aside(fmt::format("* {}\n", state.notes.emplace_back(note)));
}

}  // namespace

Bands SourceState::levels_at(const std::vector<KPoint>& kpoints, std::optional<int> count,
                             const Communicator& world) const {
  Job::release_signals(world);
  const auto stored = static_cast<int>(state.blocks.front().eigenvalues.size());
  const int wanted = count.value_or(stored + 4);
  Bands levels = is_projected ? projected_bands(calculation, state, kpoints, wanted, 1e-5, world)
                              : band_energies(calculation, state, kpoints, wanted, 1e-5, world);
  levels.converged = levels.converged && state.converged();
  return levels;
}

SourceState state_of(Job& job, const Communicator& world) {
  const Deck& deck = job.deck();
  if (deck.bands && job.has_restart()) {
    StoredResult stored = detail::open_result(deck.restart, world);
    if (!detail::Differences(job.plan(), stored.state).is_same_potential(stored.calculation))
      throw InputError(deck.restart.string() +
                       ": it is the state of other atoms, or of another cell, cutoff, functional, "
                       "pseudopotential, charge, spin or magnetic order");
    std::ranges::copy_if(
        deck.notes, std::back_inserter(stored.state.notes), [&](const std::string& note) {
          return detail::is_warning(note) && std::ranges::count(stored.state.notes, note) == 0;
        });
    keep_with_notes(job.outputs(), job.console(), world, stored.state);
    return with_verdict({std::move(stored.calculation), std::move(stored.state), deck.bands},
                        job.console());
  }
  job.console().aside(detail::text_of(deck.calculation, job.sizes()));
  GroundState state = detail::solve(job.plan(), job.begin("run"));
  job.annotate(state);
  job.save(state);
  return with_verdict({deck.calculation, std::move(state), deck.bands, deck.solver}, job.console());
}

SourceState state_of(const std::string& file, const DeckFlags& flags, const Communicator& world,
                     Outputs other_outputs, void (*prepare)(Job&)) {
  if (detail::Hdf5Group::is_file(file) || detail::is_named_like(file, "*.h5 *.hdf5")) {
    other_outputs.push_back({flags.report, FileKind::report});
    check_outputs(other_outputs, {file}, world);
    StoredResult stored = detail::open_result(file, world);
    const SolverOptions solver = flags.apply_to_stored(stored.calculation, stored.state.notes);
    keep_with_notes(other_outputs, Console(world, flags.json), world, stored.state);
    return with_verdict({std::move(stored.calculation), std::move(stored.state), {}, solver},
                        Console(world, flags.json));
  }
  Job job({file}, flags, world, other_outputs);
  if (prepare) prepare(job);
  return state_of(job, world);
}

void SourceState::fill(const Bands& bands) {
  if (!request || !request->occupations) return;
  Calculation filled = calculation;
  std::tie(filled.electrons.smearing, filled.electrons.width) = *request->occupations;
  filled.electrons.bands.reset();
  fill_levels(filled, bands, request->path.kpoints, state);
}

int show_bands(SourceState& source, const BandRequest& request, const Input& input,
               const DeckFlags& flags, const Console& console, const Communicator& world) {
  const Bands bands = source.levels_at(request.path.kpoints, request.count, world);
  if (source.request && std::ranges::equal(request.path.kpoints, source.request->path.kpoints, {},
                                           &KPoint::k, &KPoint::k))
    source.fill(bands);
  console.result(flags.json ? json_of(bands, request.path, source.state)
                            : detail::text_of(bands, request.path, source.state));
  if (!flags.report.empty())
    write_report(input.named(flags.report),
                 report_of(bands, request.path, source.state, input.label()), world);
  return bands.converged ? 0 : not_converged;
}

void write_report(const std::string& path, const std::string& page, const Communicator& world) {
  detail::on_root(world, [&] { detail::write_text_file(path, page); });
}

}  // namespace orthowave::cli
