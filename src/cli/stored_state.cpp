#include "cli/stored_state.hpp"

#include <algorithm>

#include "cli/commands.hpp"
#include "orthowave/io/hdf5/group.hpp"
#include "orthowave/io/json.hpp"
#include "orthowave/io/report.hpp"
#include "orthowave/io/results/plain_text.hpp"
#include "orthowave/io/text/on_root.hpp"
#include "orthowave/io/text/safe_file.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave::cli {
namespace {

bool is_state_of(const Calculation& wanted, const StoredResult& stored) {
  const Structure& found = stored.state.structure;
  const auto same_atom = [&](const Atom& a, const Atom& b) {
    return a.element == b.element && found.cell.wrapped(a.position - b.position).norm() < 1e-2;
  };
  return std::ranges::equal(wanted.structure.atoms, found.atoms, same_atom) &&
         (wanted.structure.cell.vectors() - found.cell.vectors()).norm() < 1e-2 &&
         std::abs(wanted.basis.ecut - stored.state.ecut) < 1e-6 &&
         wanted.model.xc == stored.calculation.model.xc &&
         wanted.electrons.charge == stored.calculation.electrons.charge;
}

}  // namespace

Bands SourceState::levels_at(const std::vector<KPoint>& kpoints, std::optional<int> count,
                             const Communicator& world) const {
  const auto stored = static_cast<int>(state.blocks.front().eigenvalues.size());
  Bands levels =
      band_energies(calculation, state, kpoints, count.value_or(stored + 4), 1e-5, world);
  levels.converged = levels.converged && state.converged();
  return levels;
}

SourceState state_of(Job& job, const Communicator& world) {
  const Deck& deck = job.deck();
  if (deck.bands && !deck.restart.empty() &&
      (deck.restart != deck.output || world.max(exists(deck.restart) ? 1 : 0) > 0)) {
    StoredResult stored = read_result(deck.restart, world);
    if (!is_state_of(deck.calculation, stored))
      throw InputError(
          deck.restart.string() +
          ": it is the state of other atoms, or of another cell, cutoff, functional or charge");
    return {std::move(stored.calculation), std::move(stored.state), deck.bands};
  }
  job.console().aside(detail::text_of(deck.calculation, job.sizes()));
  GroundState state = detail::solve(job.plan(), job.begin(false));
  job.annotate(state);
  job.save(state);
  return {deck.calculation, std::move(state), deck.bands};
}

SourceState state_of(const std::string& file, const DeckFlags& flags, const Communicator& world) {
  SourceState source;
  if (detail::Hdf5Group::is_file(file) || detail::is_named_like(file, "*.h5 *.hdf5")) {
    StoredResult stored = read_result(file, world);
    source = {std::move(stored.calculation), std::move(stored.state)};
  } else {
    Job job(file, flags, world);
    source = state_of(job, world);
  }
  if (!source.state.converged())
    Console(world, flags.json).aside("orthowave: the ground state is not converged\n");
  return source;
}

int show_bands(const SourceState& source, const BandRequest& request, const std::string& title,
               const DeckFlags& flags, const Communicator& world) {
  const Bands bands = source.levels_at(request.path.kpoints, request.count, world);
  Console(world, flags.json)
      .result(flags.json ? json_of(bands, request.path, source.state)
                         : detail::text_of(bands, request.path, source.state));
  if (!flags.report.empty())
    write_report(flags, title, report_of(bands, request.path, source.state, title), world);
  return bands.converged ? 0 : not_converged;
}

void write_report(const DeckFlags& flags, const std::string& input, const std::string& page,
                  const Communicator& world) {
  std::error_code ignored;
  if (std::filesystem::equivalent(flags.report, input, ignored))
    throw InputError(flags.report + ": writing it would destroy the input");
  detail::on_root(world, [&] { detail::write_text_file(flags.report, page); });
}

}  // namespace orthowave::cli
