#include "cli/job.hpp"

#include <csignal>

#include "cli/trajectory.hpp"
#include "orthowave/ground_state/objective/stored_parts.hpp"
#include "orthowave/io/decks/toml/fingerprint.hpp"
#include "orthowave/io/text/on_root.hpp"
#include "orthowave/io/text/safe_file.hpp"
#include "orthowave/structure/notes.hpp"

namespace orthowave::cli {
namespace {

/// mpirun passes SIGUSR1 on without ending the job.
constexpr std::array stop_signals = {SIGINT, SIGTERM, SIGUSR1};

volatile std::sig_atomic_t stop_signal = 0;

/// The first signal asks for an orderly stop. A second one ends the program as usual.
void request_stop(int signal) {
  stop_signal = 1;
  std::signal(signal, SIG_DFL);
}

}  // namespace

std::string Input::named(std::string output) const {
  const std::size_t place = output.find("{}");
  if (!is_one_of_many || place == std::string::npos) return output;
  const std::string stem = std::filesystem::path(path).stem();
  return output.replace(place, 2, frame ? fmt::format("{}-{}", stem, *frame) : stem);
}

Job::Job(const Input& input, const DeckFlags& flags, const Communicator& world,
         Outputs other_outputs)
    : Job(input, input.read(flags), flags, world, std::move(other_outputs)) {}

Job::Job(Input input, Deck deck, const DeckFlags& flags, const Communicator& world,
         Outputs other_outputs)
    : input_(std::move(input)),
      outputs_(std::move(other_outputs)),
      world_(world),
      console_(world, flags.json, input_.is_one_of_many),
      deck_(std::move(deck)),
      interval_(flags.checkpoint_interval) {
  if (deck_.wants_restart && deck_.restart.empty())
    deck_.notes.push_back(
        detail::warning("restart_mode = 'restart', but pw.x's files are not read: the run starts "
                        "from the input, unless --restart gives a result file"));
  replan();
  outputs_.push_back({flags.report, FileKind::report});
  for (Output& output : outputs_) output.path = input_.named(output.path);
  outputs_.push_back({deck_.output = input_.named(deck_.output), FileKind::result});
  deck_.restart = input_.named(deck_.restart);
  Paths inputs = deck_.other_files;
  inputs.emplace_back(input_.path);
  if (!same_file(deck_.restart, deck_.output)) inputs.push_back(deck_.restart);
  check_outputs(outputs_, inputs, world_);
}

void Job::replan() {
  try {
    plan_.emplace(deck_.calculation, deck_.solver, world_).defers_orbitals = true;
  } catch (const InputError& error) {
    std::string message = fmt::format("{}: {}", input_.label(), error.what());
    for (const std::string& note : deck_.notes) {
      if (detail::is_warning(note)) message.append("\n  ") += note;  // it may name the cause
    }
    throw InputError(message);
  }
}

Plan Job::sizes() const {
  Plan sizes = plan_->sizes;
  sizes.notes.insert(sizes.notes.begin(), deck_.notes.begin(), deck_.notes.end());
  return sizes;
}

bool Job::stop_requested(const Communicator& world) { return world.max(stop_signal) != 0; }

void Job::write(const std::filesystem::path& path, const std::string& text) const {
  detail::on_root(world_, [&] { detail::write_text_file(input_.named(path), text); });
}

void Job::drop_files() {
  deck_.output = deck_.restart = "";
  std::erase_if(outputs_, [](const Output& output) { return output.kind == FileKind::result; });
}

// So that one command line serves for a job's first run and all later ones.
bool Job::has_restart() const {
  return !deck_.restart.empty() && (!same_file(deck_.restart, deck_.output) ||
                                    world_.max(std::filesystem::exists(deck_.restart) ? 1 : 0) > 0);
}

Fingerprints Job::read_restart() {
  if (deck_.restart.empty()) return {};
  if (!has_restart()) {
    console_.progress(
        fmt::format("* {} does not exist yet: starting afresh\n", deck_.restart.string()));
    return {};
  }
  StoredResult stored = detail::open_result(deck_.restart, world_);
  guess_ = std::move(stored.state);
  detail::store({}, *guess_);  // a start needs no densities
  try {
    detail::check_guess(plan(), *guess_);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", deck_.restart.string(), error.what()));
  }
  return stored.fingerprints;
}

// A job goes on with any solver, and to any number of steps.
std::string Job::fingerprint(std::string work) const {
  Deck same = deck_;
  same.solver = {
      .forces = same.solver.forces, .stress = same.solver.stress, .charges = same.solver.charges};
  same.relax.max_steps = same.dynamics.steps = 0;
  same.relax.force_tolerance = 0;
  same.output = same.restart = "";
  for (const Output& output : outputs_) work += "\n" + output.path.string();
  return detail::fingerprint_of(std::move(same), work);
}

void Job::keep_outputs(bool is_continued, bool has_dynamics) {
  Outputs replaced;
  for (const Output& output : outputs_) {
    bool is_lost = !is_continued;
    if (output.kind == FileKind::trajectory && is_same_journey_ && !output.path.empty()) {
      // Dynamics makes the frames after its last checkpoint anew.
      const std::size_t wanted = has_dynamics ? guess_->journey.dynamics.size() : SIZE_MAX;
      const EarlierFrames frames = frames_leading_to(*guess_, output.path, wanted, world_);
      earlier_frames_ = frames.kept;
      is_lost = frames.kept == 0 || (frames.kept < frames.all && !is_continued);
    }
    if (is_lost) replaced.push_back(output);
  }
  for (const std::string& note : keep_earlier_work(replaced, world_))
    console_.aside(fmt::format("* {}\n", deck_.notes.emplace_back(note)));
}

void Job::catch_signals() {
  for (const int signal : stop_signals) {
    if (stop_signal == 0) std::signal(signal, request_stop);
  }
  std::signal(SIGXFSZ, SIG_IGN);  // a limit on file size is then an ordinary failure to write
}

void Job::release_signals(const Communicator& world) {
  for (const int signal : stop_signals) std::signal(signal, SIG_DFL);
  if (stop_requested(world)) throw Stopped();
}

Context Job::begin(const std::string& work, bool shows_steps) {
  claim_outputs(outputs_, world_);
  fingerprints_ = {fingerprint(work), detail::fingerprint_of_motion(deck_.calculation, work)};
  const Fingerprints stored = read_restart();
  is_same_journey_ = stored.journey == fingerprints_.journey;
  keep_outputs(stored.job == fingerprints_.job && same_file(deck_.restart, deck_.output),
               work == "dynamics");
  catch_signals();
  if (shows_steps)
    console_.progress("\niteration  evaluations            energy   residual   seconds\n");

  const auto on_step = [this, shows_steps](const Step& step) {
    if (shows_steps) {
      console_.progress(fmt::format("{:9} {:12.0f} {:17.9f} {:10.2e} {:9.2f}\n", step.iteration,
                                    step.evaluations, step.energy, step.residual, step.seconds));
    }
    if (stop_signal != 0) return Request::stop;
    return is_checkpoint_due() ? Request::checkpoint : Request::proceed;
  };
  return {world_, guess_ ? &*guess_ : nullptr, on_step,
          [this](const GroundState& state) { checkpoint(state); }};
}

void Job::leave_other_journey() {
  if (is_same_journey_ || !guess_) return;
  const Journey other = std::exchange(guess_->journey, {});
  if (other.dynamics.empty() && other.scan.empty()) return;
  deck_.notes.push_back(fmt::format("{} is of another model or motion, so its {} are not kept",
                                    deck_.restart.string(),
                                    other.scan.empty() ? "steps" : "points of a scan"));
  console_.aside(fmt::format("* {}\n", deck_.notes.back()));
}

bool Job::is_checkpoint_due() const {
  return !deck_.output.empty() && Clock::now() - last_checkpoint_ >= interval_;
}

void Job::checkpoint(const GroundState& state) {
  try {
    save(state);
  } catch (const InputError& error) {
    console_.aside(fmt::format("orthowave: warning: no checkpoint: {}\n", error.what()));
  }
  last_checkpoint_ = Clock::now();
}

void Job::save(const GroundState& state) const {
  if (!deck_.output.empty())
    write_result(deck_.output, deck_.calculation, state, deck_.text, world_, fingerprints_);
}

void Job::annotate(GroundState& state) const {
  state.notes.insert(state.notes.begin(), deck_.notes.begin(), deck_.notes.end());
}

}  // namespace orthowave::cli
