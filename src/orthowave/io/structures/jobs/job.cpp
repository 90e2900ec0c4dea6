#include "orthowave/io/structures/jobs/job.hpp"

#include <fmt/format.h>

#include <array>

#include "orthowave/io/structures/atom_lines.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/notes.hpp"

namespace orthowave::detail {
namespace {

struct JobMethod {
  std::string_view keywords;  ///< without hyphens
  const char* xc;
  const char* xc_in_orca = xc;
};

constexpr auto job_methods = std::to_array<JobMethod>({
    {"hf", "hf"},
    {"svwn lsda", "lda_x+lda_c_vwn_rpa"},
    {"svwn5 vwn5 vwn lda lsd", "vwn"},
    {"pwlda", "pw"},
    {"pbe pbepbe", "pbe"},
    {"revpbe", "revpbe"},
    {"rpbe", "rpbe"},
    {"pw91 pw91pw91", "pw91"},
    {"blyp", "blyp"},
    {"bp86 bp", "bp86"},
    {"olyp", "olyp"},
    {"b97d", "b97-d"},
    {"b97d3", "b97-d-d3bj"},
    {"pbe0 pbe1pbe", "pbe0"},
    {"b3lyp", "b3lyp", "hyb_gga_xc_b3lyp5"},
    {"b3lyp/g", "b3lyp"},
    {"b3pw91", "b3pw91"},
    {"x3lyp", "x3lyp"},
    {"bhandhlyp", "bhandhlyp"},
    {"camb3lyp", "cam-b3lyp"},
    {"lcwpbe", "lc-wpbe"},
    {"hse06 hseh1pbe", "hse06"},
    {"wb97x", "wb97x"},
    {"wb97xd", "wb97x-d"},
    {"wb97xd3", "hyb_gga_xc_wb97x_d3"},
});

/// How the names of methods start that are not available.
constexpr std::string_view other_job_methods =
    "mp2 mp3 mp4 rimp2 cc qci dlpno casscf nevpt m05 m06 m08 m11 mn1 tpss revtpss scan r2scan b2 "
    "dsd pwp pw6 wb97 b97 apf pbeh hf3c xtb gfn am1 pm3 pm6 pm7 dftb uff amber cbs g3 g4";

}  // namespace

Lines choose_job(std::string_view text, std::string_view file, std::string_view separator,
                 std::optional<int> frame, std::vector<std::string>& notes) {
  std::vector<Lines> jobs;
  const char* start = text.data();
  int number = 0, first_line = 1;
  for (Lines lines(text, file); !lines.done();) {
    const std::string_view line = lines.line("");
    ++number;
    if (!lowercase(trim(line)).starts_with(separator) || lines.done()) continue;
    jobs.emplace_back(std::string_view(start, line.data()), file, "", first_line);
    start = line.data() + line.size() + 1;
    first_line = number + 1;
  }
  jobs.emplace_back(std::string_view(start, text.data() + text.size()), file, "", first_line);
  if (!frame && jobs.size() > 1)
    notes.push_back(
        warning("{} has {} jobs, and only the first is read: a deck's frame chooses another", file,
                jobs.size()));
  return jobs[frame_index(jobs.size(), frame.value_or(1), file, notes)];
}

std::optional<NamedMethod> method_of_keyword(std::string_view keyword, JobProgram program) {
  std::string plain(keyword);
  std::erase(plain, '-');
  for (const std::string_view shell : {"", "r", "u", "ro"}) {
    if (!plain.starts_with(shell)) continue;
    const std::string name = plain.substr(shell.size());
    for (const JobMethod& method : job_methods) {
      if (lists_word(method.keywords, name))
        return NamedMethod{std::string(keyword),
                           program == JobProgram::orca ? method.xc_in_orca : method.xc};
    }
    if (lists_start_of(other_job_methods, name) && !name.starts_with("ccp") &&
        !name.starts_with("cct"))
      return NamedMethod{std::string(keyword)};
  }
  // As in PBE0-D3BJ, where ORCA's D3 has Becke and Johnson's damping.
  const std::size_t mark = keyword.rfind("-d");
  if (mark == std::string_view::npos || mark == 0 || keyword.size() > 40) return std::nullopt;
  std::optional<NamedMethod> method = method_of_keyword(keyword.substr(0, mark), program);
  const std::string_view kind = keyword.substr(mark + 1);
  const bool has_bj =
      kind == "d3bj" || kind == "d3(bj)" || (kind == "d3" && program == JobProgram::orca);
  if (method)
    add_dispersion(*method, kind,
                   has_bj                                ? "-d3bj"
                   : lists_word("d3 d3zero d3(0)", kind) ? "-d3"
                                                         : "");
  return method;
}

void add_dispersion(NamedMethod& method, std::string_view keyword, std::string_view ending) {
  method.name.append(" with ") += keyword;
  method.xc = method.xc.empty() || ending.empty() ? "" : method.xc + std::string(ending);
}

void warn_of_omission(const Lines& place, std::string_view what, Geometry& geometry) {
  geometry.notes.push_back(
      warning("{}: the job asks for {}, which this run lacks", place.place(), quote(what)));
}

void bar_relaxing(const Lines& place, std::string_view what, Geometry& geometry) {
  const std::string bar = fmt::format(
      "{}: the job asks for {}, but a relaxation seeks a minimum and takes only Cartesian "
      "constraints from a job",
      place.place(), quote(what));
  if (geometry.bars_relaxing.empty()) geometry.bars_relaxing = bar;
  if (geometry.bars_saddle.empty() && !lists_word("ts optts", lowercase(what)))
    geometry.bars_saddle = bar;
}

}  // namespace orthowave::detail
