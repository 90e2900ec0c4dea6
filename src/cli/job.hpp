// What surrounds the calculations on one deck: checks, progress, signals, restart and checkpoints.
#pragma once

#include <chrono>
#include <filesystem>
#include <optional>

#include "cli/console.hpp"
#include "cli/flags.hpp"
#include "cli/outputs.hpp"
#include "orthowave/ground_state/run_plan.hpp"
#include "orthowave/io/result_file.hpp"

namespace orthowave::cli {

struct Input {
  std::string path;
  std::optional<int> frame = {};
  bool is_one_of_many = false;
  std::shared_ptr<const detail::InputFrames> frames = {};  ///< of the file, if it has several

  Deck read(const DeckFlags& flags) const {
    return frames ? flags.read(*frames, *frame) : flags.read(path);
  }

  std::string label() const { return frame ? fmt::format("{}, frame {}", path, *frame) : path; }
  /// Among many, {} in the name of an output stands for the input's stem and frame.
  std::string named(std::string output) const;
};

/// Ends the program without a result, after a signal.
struct Stopped {};

/// How a job ended.
struct Outcome {
  int exit_status = 0;
  std::optional<GroundState> state = {};  ///< with the job's status; none if nothing was solved
};

class Job {
 public:
  /// Throws at once for anything that would keep the deck from running, or the result, the report
  /// and `other_outputs` from being written.
  Job(const Input& input, const DeckFlags& flags, const Communicator& world,
      Outputs other_outputs = {});
  Job(Input input, Deck deck, const DeckFlags& flags, const Communicator& world,
      Outputs other_outputs = {});

  /// From now on SIGINT, SIGTERM and SIGUSR1 ask for an orderly stop.
  static void catch_signals();

  /// For work that has nothing to save: a signal ends it at once. Throws Stopped after one.
  static void release_signals(const Communicator& world);

  /// Whether any rank has had a signal.
  static bool stop_requested(const Communicator& world);

  const Input& input() const { return input_; }
  const Outputs& outputs() const { return outputs_; }
  Deck& deck() { return deck_; }
  const detail::RunPlan& plan() const { return *plan_; }
  /// With the deck's notes.
  Plan sizes() const;
  /// Plans again, after a change of the deck.
  void replan();
  const Communicator& world() const { return world_; }
  const Console& console() const { return console_; }

  /// Writes a text file from the root rank.
  void write(const std::filesystem::path& path, const std::string& text) const;

  /// For work that neither reads nor writes a result file.
  void drop_files();

  /// Whether there is a restart file to read. One that is also the output may be yet to come.
  bool has_restart() const;

  /// Reads the restart file, if any, and keeps what the outputs hold unless it is this same job's.
  /// `work` names what is to be done. The context stops on SIGINT and SIGTERM, and writes
  /// checkpoints.
  Context begin(const std::string& work, bool shows_steps = false);
  /// Drops the restart file's steps of dynamics and points of a scan, unless they are this work's.
  void leave_other_journey();
  /// The frames of the trajectory file that the job goes on from.
  std::size_t earlier_frames() const { return earlier_frames_; }
  bool is_checkpoint_due() const;
  /// Writes the output file, if any, and only warns if that fails.
  void checkpoint(const GroundState& state);
  /// Writes the output file, if any.
  void save(const GroundState& state) const;
  /// Puts the deck's notes before those of the run.
  void annotate(GroundState& state) const;

 private:
  using Clock = std::chrono::steady_clock;

  /// Returns those of the restart file, if there is one.
  Fingerprints read_restart();
  std::string fingerprint(std::string work) const;
  void keep_outputs(bool is_continued, bool has_dynamics);

  Input input_;
  Outputs outputs_;
  Fingerprints fingerprints_;
  bool is_same_journey_ = false;  // as the restart file's
  std::size_t earlier_frames_ = 0;
  Communicator world_;
  Console console_;
  Deck deck_;
  std::optional<detail::RunPlan> plan_;
  std::optional<GroundState> guess_;
  std::chrono::duration<double> interval_;
  Clock::time_point last_checkpoint_ = Clock::now();
};

}  // namespace orthowave::cli
