// What surrounds the calculations on one deck: checks, progress, signals, restart and checkpoints.
#pragma once

#include <chrono>
#include <filesystem>
#include <optional>

#include "cli/console.hpp"
#include "cli/flags.hpp"
#include "cli/outputs.hpp"
#include "orthowave/ground_state/run_plan.hpp"

namespace orthowave::cli {

struct Input {
  std::string path;
  std::optional<int> frame = {};
  bool is_one_of_many = false;

  std::string label() const { return frame ? fmt::format("{}, frame {}", path, *frame) : path; }
  /// Among many, {} in the name of an output stands for the input's stem and frame.
  std::string named(std::string output) const;
};

class Job {
 public:
  /// Throws at once for anything that would keep the deck from running, or the result, the report
  /// and `other_outputs` from being written.
  Job(const Input& input, const DeckFlags& flags, const Communicator& world,
      Paths other_outputs = {});
  Job(Input input, Deck deck, const DeckFlags& flags, const Communicator& world,
      Paths other_outputs = {});

  /// From now on SIGINT, SIGTERM and SIGUSR1 ask for an orderly stop.
  static void catch_signals();

  /// Whether any rank has had a signal.
  static bool stop_requested(const Communicator& world);

  const Input& input() const { return input_; }
  const Paths& outputs() const { return outputs_; }
  Deck& deck() { return deck_; }
  const detail::RunPlan& plan() const { return *plan_; }
  /// With the deck's notes.
  Plan sizes() const;
  /// Plans again, after a change of the deck.
  void replan();
  const Console& console() const { return console_; }

  /// Writes a text file from the root rank.
  void write(const std::filesystem::path& path, const std::string& text) const;

  /// Whether there is a restart file to read. One that is also the output may be yet to come.
  bool has_restart() const;

  /// Reads the restart file, if any. The context stops on SIGINT and SIGTERM, and writes
  /// checkpoints.
  Context begin(bool shows_steps);
  bool is_checkpoint_due() const;
  /// Writes the output file, if any, and only warns if that fails.
  void checkpoint(const GroundState& state);
  /// Writes the output file, if any.
  void save(const GroundState& state) const;
  /// Puts the deck's notes before those of the run.
  void annotate(GroundState& state) const;

 private:
  using Clock = std::chrono::steady_clock;

  void read_restart();

  Input input_;
  Paths outputs_;
  Communicator world_;
  Console console_;
  Deck deck_;
  std::optional<detail::RunPlan> plan_;
  std::optional<GroundState> guess_;
  std::chrono::duration<double> interval_;
  Clock::time_point last_checkpoint_ = Clock::now();
};

}  // namespace orthowave::cli
