// One command on many inputs, or on all frames of a file, with a row of a table for each.
#pragma once

#include "cli/job.hpp"
#include "orthowave/io/results/table.hpp"

namespace orthowave::cli {

/// How a job ended.
struct Outcome {
  int exit_status = 0;
  std::optional<GroundState> state = {};  ///< with the job's status; none if nothing was solved
};

class Batch {
 public:
  using Work = std::function<Outcome(Job&)>;

  /// Adds the inputs and --table.
  Batch(CLI::App& command, const DeckFlags& flags, const std::string& help);

  /// `outputs` are the command's own. A lone input without a table is simply run.
  int run(const Paths& outputs, const Communicator& world, const Work& work) const;

 private:
  std::vector<Input> all_frames() const;
  void check_names(Paths outputs, std::size_t count, const Communicator& world) const;
  /// Fills in the row, from the table if it is done already. Returns the exit status.
  int run_one(const Input& input, const Paths& outputs, const Communicator& world, const Work& work,
              detail::ResultTable& table, detail::TableRow& row) const;

  std::string command_;
  const DeckFlags& flags_;
  std::vector<std::string> inputs_;
  std::string table_;
  mutable Paths taken_;  // the inputs, the table, and what earlier jobs write
};

}  // namespace orthowave::cli
