#include "orthowave/io/structures/jobs/job.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <array>

#include "orthowave/energy/dispersion/d3.hpp"
#include "orthowave/energy/xc/functional.hpp"
#include "orthowave/io/names.hpp"
#include "orthowave/io/structures/atom_lines.hpp"
#include "orthowave/io/text/functional_names.hpp"
#include "orthowave/io/text/text.hpp"

namespace orthowave::detail {
namespace {

struct JobName {
  JobProgram program;
  std::string_view keyword, usual;
};

/// Names that mean something else in one program. Gaussian's LC- has a range that libxc's lack.
constexpr auto job_names = std::to_array<JobName>({
    {JobProgram::gaussian, "hcth", "hcth407"},
    {JobProgram::gaussian, "lc-blyp", ""},
    {JobProgram::gaussian, "lc-bop", ""},
    {JobProgram::gaussian, "lc-pbeop", ""},
    {JobProgram::gaussian, "pw6b95d3", "pw6b95-d3bj"},
    {JobProgram::gaussian, "rcam-b3lyp", "cam-b3lyp"},
    {JobProgram::orca, "b3lyp", "b3lyp5"},
    {JobProgram::orca, "lda", "vwn5"},
});

/// How the names of methods start that are not available.
constexpr std::string_view other_job_methods =
    "mp2 mp3 mp4 mp5 scs- sos- oo- ccd ccs qci cid cisd cepa ncepa dlpno lpno cas nevpt mrci b2 "
    "dsd "
    "revdsd dod wb2 pwpb95 mpw2 xtb gfn am1 pm3 pm6 pm7 mndo dftb uff amber cbs g2 g3 g4 w1";

/// The functional, and the ending of its dispersion. Empty if it is not known.
std::pair<std::string, std::string> functional_of_job(std::string name, JobProgram program) {
  const auto translate = [&] {
    for (const JobName& other : job_names) {
      if (other.program == program && other.keyword == name) name = other.usual;
    }
  };
  translate();
  // ORCA's D3 has Becke and Johnson's damping, but for the one that ωB97X-D3 was fitted with.
  if (program == JobProgram::orca && name.ends_with("-d3") && name != "wb97x-d3") name += "bj";
  const Dispersion kind = take_dispersion(name);
  if (kind == Dispersion::none) return {functional_of_usual_name(name), ""};
  translate();
  const bool is_libxc_name = name.find('_') != std::string::npos;
  return {is_libxc_name ? name : functional_of_usual_name(name),
          fmt::format("-{}", to_string(kind))};
}

bool can_run_functional(const std::string& xc) {
  try {
    [[maybe_unused]] const Functional known(xc, 1);
    own_dispersion(xc);
    return true;
  } catch (const InputError&) {
    return false;
  }
}

std::string job_obstacle(const Lines& place, std::string_view what) {
  return fmt::format("{}: the job asks for {}, which Orthowave does not do", place.place(),
                     quote(what));
}

}  // namespace

Lines choose_job(std::string_view text, std::string_view file, std::string_view separator,
                 std::optional<int> frame) {
  std::vector<Lines> jobs;
  const char* start = text.data();
  int number = 0, first_line = 1;
  for (Lines lines(text, file); !lines.done();) {
    const std::string_view line = lines.line("");
    ++number;
    if (!lowercase(trim(line)).starts_with(separator) || lines.done()) continue;
    if (!frame)
      lines.fail(
          "a second job starts here, but a run does one: --table FILE.csv runs each, and a "
          "deck's frame chooses one");
    jobs.emplace_back(std::string_view(start, line.data()), file, "", first_line);
    start = line.data() + line.size() + 1;
    first_line = number + 1;
  }
  jobs.emplace_back(std::string_view(start, text.data() + text.size()), file, "", first_line);
  std::vector<std::string> notes;
  return jobs[frame_index(jobs.size(), frame, file, notes)];
}

void refuse_in_job(const Lines& place, std::string_view what, std::string_view remedy) {
  place.fail(fmt::format("the job asks for {}, which is not available: {}", quote(what), remedy));
}

bool JobMethod::read(const Lines& place, std::string_view keyword) {
  const std::string lower = lowercase(keyword);
  for (const std::string_view shell : {"", "r", "u", "ro", "ri-"}) {
    if (!lower.starts_with(shell)) continue;
    const std::string name = lower.substr(shell.size());
    const auto [xc, ending] = functional_of_job(name, program_);
    if (!xc.empty() && can_run_functional(xc)) {
      add(keyword, xc);
      if (!ending.empty()) ending_ = ending;
      if (shell == "ro") restrict_open_shells(place);
    } else if (!xc.empty() || lists_start_of(other_job_methods, name) || name.ends_with("3c")) {
      add(keyword, "");
    } else {
      continue;
    }
    return true;
  }
  return false;
}

void JobMethod::add(std::string_view keyword, std::string xc) {
  // HF beside another method is only that method's reference.
  if (named.name.empty() || named.xc == "hf") {
    named.name = keyword;
    named.xc = std::move(xc);
  } else if (xc != "hf" && xc != named.xc) {
    add_unavailable(keyword);
  }
}

void JobMethod::set_dispersion(std::string_view keyword, std::string_view ending) {
  dispersion_ = keyword;
  dispersion_ending_ = ending;
}

void JobMethod::add_unavailable(std::string_view what) {
  if (unavailable_.empty()) unavailable_ = what.substr(0, 60);
}

void JobMethod::add_unknown(std::string_view keyword) {
  if (unknown_.size() < 60) unknown_.append(unknown_.empty() ? "" : " ") += keyword.substr(0, 60);
}

void JobMethod::move_into(Geometry& geometry) {
  if (restricted_at_ && geometry.multiplicity > 1)
    restricted_at_->fail(
        "the job asks for restricted open shells, but those here are "
        "unrestricted: write U for RO");
  if (named.name.empty() && !unknown_.empty()) named.name = unknown_;
  if (named.name.empty()) add("HF", "hf");
  if (!dispersion_.empty()) {
    named.name += " with " + dispersion_;
    ending_ = dispersion_ending_;
    if (ending_.empty()) named.xc.clear();
  }
  if (!unavailable_.empty()) {
    named.name += " with " + unavailable_;
    named.xc.clear();
  }
  if (!named.xc.empty()) named.xc += ending_;
  geometry.method = std::move(named);
}

void JobTask::obstruct(const Lines& place, std::string_view what) {
  if (task.obstacle.empty()) task.obstacle = job_obstacle(place, what);
}

void JobTask::obstruct_motion(const Lines& place, std::string_view what) {
  if (motion_obstacle_.empty()) motion_obstacle_ = job_obstacle(place, what);
}

void JobTask::hold(const Lines& place, const std::vector<int>& atoms, std::optional<double> value) {
  task.hold += fmt::format("{}{}", task.hold.empty() ? "" : "; ", fmt::join(atoms, " "));
  if (value) task.hold += fmt::format(" = {:.10g}", *value);
  held_at_ = place;
}

void JobTask::scan(const Lines& place, const std::vector<int>& atoms, double from, double to,
                   int points) {
  if (!task.scan.empty()) return obstruct_motion(place, "a scan of several coordinates");
  task.scan = fmt::format("{} = {:.10g}:{:.10g}:{}", fmt::join(atoms, " "), from, to, points);
  held_at_ = place;
}

void JobTask::move_into(Geometry& geometry) {
  if (task.motion == Task::Motion::saddle && held_at_)
    obstruct_motion(*held_at_, "a saddle point with a held coordinate");
  if (task.motion == Task::Motion::none)
    task.scan.clear();
  else if (task.obstacle.empty())
    task.obstacle = motion_obstacle_;
  geometry.task = std::move(task);
}

}  // namespace orthowave::detail
