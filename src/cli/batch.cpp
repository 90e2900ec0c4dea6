#include "cli/batch.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cli/commands.hpp"
#include "orthowave/io/decks/deck_draft.hpp"
#include "orthowave/io/decks/toml/fingerprint.hpp"
#include "orthowave/io/text/on_root.hpp"
#include "orthowave/io/text/safe_file.hpp"
#include "orthowave/structure/notes.hpp"

namespace orthowave::cli {
namespace {

std::string progress_of(const detail::TableRow& row) {
  if (!row.error.empty()) return "bad input\n";
  if (!row.energy()) return "checked\n";
  const std::string& messages = row.cells.at("messages");
  return fmt::format(
      "{:.9f} hartree, {}{}\n{}", *row.energy(),
      row.converged() ? "" : fmt::format("NOT CONVERGED ({}), ", row.cells.at("status")),
      row.json.empty() ? "done earlier" : row.cells.at("seconds") + " s",
      messages.empty() ? "" : fmt::format("* {}\n", messages));
}

std::vector<std::string> notes_on(const std::vector<detail::TableRow>& rows) {
  std::set<std::string> cutoffs;
  for (const detail::TableRow& row : rows) {
    if (row.energy()) cutoffs.insert(row.cells.at("ecut"));
  }
  if (cutoffs.size() <= 1) return {};
  return {detail::warning(
      "the inputs state different cutoffs ({} hartree), so these energies cannot be subtracted: "
      "give --ecut",
      fmt::join(cutoffs, ", "))};
}

}  // namespace

Batch::Batch(CLI::App& command, DeckFlags& flags, const std::string& help)
    : command_(command.get_name()), flags_(flags) {
  command.add_option("input", inputs_, help)->required();
  command.add_option(
      "--table", table_,
      "A CSV file with a row for each input and frame. Rows that are done are skipped");
}

std::vector<Input> Batch::all_frames() const {
  std::vector<Input> all;
  for (const std::string& name : inputs_) {
    const auto frames = std::make_shared<const detail::InputFrames>(name);
    for (int frame = 1; frame <= frames->count(); ++frame)
      all.push_back(frames->count() > 1 ? Input{name, frame, true, frames} : Input{name, {}, true});
  }
  return all;
}

void Batch::share_cutoffs(const std::vector<Input>& inputs) {
  if (inputs.size() == 1 || flags_.overrides().ecut) return;
  for (const Input& input : inputs) {
    try {
      flags_.share_cutoffs(input.read(flags_));
    } catch (const InputError&) {  // NOLINT(bugprone-empty-catch): its row will tell
    }
  }
}

void Batch::check_names(Outputs outputs, std::size_t count, const Communicator& world) const {
  outputs.insert(outputs.end(),
                 {{flags_.report, FileKind::report}, {flags_.given().output, FileKind::result}});
  for (const auto& [path, kind] : outputs) {
    if (count > 1 && !path.empty() && path.string().find("{}") == std::string::npos)
      throw InputError(
          fmt::format("{}: each input needs a file of its own: put {{}} in the name, which stands "
                      "for the input's",
                      path.string()));
  }
  check_outputs({{table_, FileKind::table}}, {inputs_.begin(), inputs_.end()}, world);
}

int Batch::run_one(const Input& input, const Outputs& outputs, const Communicator& world,
                   const Work& work, detail::ResultTable& table, detail::TableRow& row) {
  const auto began = std::chrono::steady_clock::now();
  Job job(input, flags_, world, outputs);
  std::string request = command_;
  if (const Task& task = job.deck().task; task.motion != Task::Motion::none || task.frequencies)
    request += fmt::format(" {} {}", static_cast<int>(task.motion), task.frequencies);
  for (const auto& [path, kind] : job.outputs()) {
    request += "\n" + path.string();
    if (!path.empty() && !taken_.insert(detail::final_target(path)).second)
      check_outputs({{path, kind}}, {path}, world);
  }
  const std::string fingerprint = detail::fingerprint_of(job.deck(), request);
  if (table.recall(row, fingerprint)) return 0;
  const Outcome outcome = work(job);
  release_outputs(job.outputs());
  row.json = flags_.json ? job.console().held_result() : "{}";
  if (!outcome.state) return outcome.exit_status;
  row.describe(job.deck(), *outcome.state);
  row.cells["seconds"] = fmt::format(
      "{:.2f}", std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count());
  table.put(row, fingerprint);
  return outcome.exit_status;
}

void Batch::save(const detail::ResultTable& table, bool must, const Communicator& world) {
  using Clock = std::chrono::steady_clock;
  if (table_.empty()) return;
  detail::on_root(world, [&] {
    const auto began = Clock::now();
    if (!must && began < next_save_) return;
    detail::write_text_file(table_, table.text());
    next_save_ = began + 20 * (Clock::now() - began);
  });
}

int Batch::run(const Outputs& outputs, const Communicator& world, const Work& work) {
  if (inputs_.size() == 1 && table_.empty()) {
    Job job({inputs_.front()}, flags_, world, outputs);
    return work(job).exit_status;
  }
  const std::vector<Input> inputs = all_frames();
  check_names(outputs, inputs.size(), world);
  share_cutoffs(inputs);
  for (const std::string& name : inputs_) taken_.insert(detail::final_target(name));
  if (!table_.empty()) taken_.insert(detail::final_target(table_));
  claim_outputs({{table_, FileKind::table}}, world);
  detail::ResultTable table(table_);
  const Console console(world, flags_.json);
  std::vector<detail::TableRow> rows;
  std::vector<std::string> notes;
  int exit_status = 0;
  for (const Input& input : inputs) {
    if (Job::stop_requested(world)) break;
    detail::TableRow& row = rows.emplace_back(detail::TableRow{input.path, input.frame});
    console.progress(fmt::format("{} of {}, {}: ", rows.size(), inputs.size(), input.label()));
    try {
      exit_status = std::max(exit_status, run_one(input, outputs, world, work, table, row));
    } catch (const InputError& error) {
      row.error = error.what();
      table.put(row, "");
      exit_status = bad_input;
    }
    console.progress(progress_of(row));
    if (!row.error.empty()) console.aside(fmt::format("orthowave: error: {}\n", row.error));
    if (table.has_replaced_results())
      std::ranges::move(keep_earlier_work({{table_, FileKind::table}}, world),
                        std::back_inserter(notes));
    save(table, false, world);
  }
  save(table, true, world);
  if (rows.size() < inputs.size()) exit_status = std::max(exit_status, not_converged);
  std::ranges::move(notes_on(rows), std::back_inserter(notes));
  for (const std::string& note : notes) console.progress(fmt::format("* {}\n", note));
  console.progress(fmt::format("{} of {} converged\n",
                               std::ranges::count_if(rows, &detail::TableRow::converged),
                               inputs.size()));
  if (flags_.json) console.result(detail::json_of(rows, exit_status == 0, notes));
  return exit_status;
}

}  // namespace orthowave::cli
