// What `bands`, `dos` and `vibrations` share: a ground state, stored or found first, and more
// levels in its potential.
#pragma once

#include <optional>
#include <string>

#include "cli/job.hpp"
#include "orthowave/io/result_file.hpp"

namespace orthowave::cli {

struct SourceState {
  Calculation calculation;
  GroundState state;
  std::optional<BandRequest> request = {};  ///< what the input asks for, if anything
  SolverOptions solver = {};
  bool is_projected = false;  ///< whether levels are to come with their projections

  /// By default, four levels more than the state has.
  Bands levels_at(const std::vector<KPoint>& kpoints, std::optional<int> count,
                  const Communicator& world) const;
  /// For the levels at the input's own k-points: moves the Fermi level, if the input asks for that.
  void fill(const Bands& bands);
};

/// The job's ground state. An input for bands takes its restart file as that, if there is one.
SourceState state_of(Job& job, const Communicator& world);

/// From a result file, or from any input, which `prepare` may change first.
SourceState state_of(const std::string& file, const DeckFlags& flags, const Communicator& world,
                     Outputs other_outputs = {}, void (*prepare)(Job&) = nullptr);

/// Prints the bands, and writes their report. Returns the exit status.
int show_bands(SourceState& source, const BandRequest& request, const Input& input,
               const DeckFlags& flags, const Console& console, const Communicator& world);

/// Writes the page that --report asks for.
void write_report(const std::string& path, const std::string& page, const Communicator& world);

}  // namespace orthowave::cli
