// One command on many inputs, or on all frames of a file, with a row of a table for each.
#pragma once

#include <set>

#include "cli/job.hpp"
#include "orthowave/io/results/table.hpp"

namespace orthowave::cli {

class Batch {
 public:
  using Work = std::function<Outcome(Job&)>;

  /// Adds the inputs and --table.
  Batch(CLI::App& command, DeckFlags& flags, const std::string& help);

  /// `outputs` are the command's own. A lone input without a table is simply run.
  int run(const Outputs& outputs, const Communicator& world, const Work& work);

 private:
  std::vector<Input> all_frames() const;
  /// So that the energies can be subtracted.
  void share_cutoffs(const std::vector<Input>& inputs);
  void check_names(Outputs outputs, std::size_t count, const Communicator& world) const;
  /// Fills in the row, from the table if it is done already. Returns the exit status.
  int run_one(const Input& input, const Outputs& outputs, const Communicator& world,
              const Work& work, detail::ResultTable& table, detail::TableRow& row);

  /// Unless it `must`, not so often that this takes a twentieth of the time.
  void save(const detail::ResultTable& table, bool must, const Communicator& world);

  std::chrono::steady_clock::time_point next_save_;
  std::string command_;
  DeckFlags& flags_;
  std::vector<std::string> inputs_;
  std::string table_;
  std::set<std::filesystem::path> taken_;  // the inputs, the table, and what earlier jobs write
};

}  // namespace orthowave::cli
