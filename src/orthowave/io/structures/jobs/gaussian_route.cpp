// The route of a Gaussian input: keywords with options, as in opt=(ts,calcfc) or B3LYP/6-31G(d).
#include "orthowave/io/structures/jobs/job.hpp"

#include <algorithm>

#include "orthowave/io/text/text.hpp"
#include "orthowave/io/text/unused.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

/// The basis, the solver, printing, and the kinds of job that the subcommand chooses.
constexpr std::string_view idle_gaussian_keywords =
    "sp force opt fopt freq scf int pop nosym sym test gfinput gfprint gen pseudo extrabasis "
    "chkbas 5d 6d 7f 10f 3-21 6-31 sto- def2 cc-p aug- lanl sdd dens output punch maxdisk geom "
    "unit em pbc guess stable";

/// Solvents, fields, excited states and fragments.
constexpr std::string_view omitted_gaussian_keywords =
    "scrf field td tda cis eom counterpoise external";

/// Parted by blanks or commas outside parentheses.
std::vector<std::string> route_keywords(std::string_view text) {
  std::vector<std::string> keywords(1);
  int depth = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    depth += c == '(' ? 1 : c == ')' && depth > 0 ? -1 : 0;
    if (depth > 0 || (c != ' ' && c != '\t' && c != ',')) {
      keywords.back() += c;
      continue;
    }
    const std::size_t next = text.find_first_not_of(" \t,", i);
    const bool goes_on = keywords.back().ends_with('=') ||
                         (next < text.size() && (text[next] == '=' || text[next] == '('));
    if (!goes_on && !keywords.back().empty()) keywords.emplace_back();
    i = std::min(next, text.size()) - 1;
  }
  std::erase(keywords, "");
  return keywords;
}

}  // namespace

GaussianRoute::GaussianRoute(std::string_view text, const Lines& place, Geometry& geometry) {
  Unused unused;
  for (std::string keyword : route_keywords(lowercase(text))) {
    if (keyword.starts_with('#')) keyword.erase(0, 1);
    const std::string name = keyword.substr(0, keyword.find_first_of("=(/"));
    if (name.empty() || lists_word("p n t", name)) continue;
    std::string options = keyword.substr(name.size());
    std::ranges::replace_if(
        options, [](char c) { return c == '=' || c == '(' || c == ')' || c == ','; }, ' ');
    options_.emplace(name, options);

    const bool is_idle = lists_start_of(idle_gaussian_keywords, name);
    const bool has_basis = options.starts_with('/') && name != "iop";
    if (name == "oniom") place.fail("ONIOM's layers are not read");
    if (name == "charge") place.fail("point charges are not read");
    if (lists_word(omitted_gaussian_keywords, name)) {
      warn_of_omission(place, keyword, geometry);
    } else if (lists_word("irc ircmax scan", name)) {
      bar_relaxing(place, keyword, geometry);
    } else if (const auto method = method_of_keyword(name, JobProgram::gaussian);
               method || (has_basis && !is_idle)) {
      if (!geometry.method) geometry.method = method.value_or(NamedMethod{name});
    } else if (!is_idle) {
      unused.add(keyword);
    }
  }
  unused.report(place.place(), "keywords", geometry.notes);
  if (!geometry.method) geometry.method = NamedMethod{"no method that is known here"};
  if (has("em")) {
    const char* ending = has("em", "gd3bj") ? "-d3bj" : has("em", "gd3") ? "-d3" : "";
    add_dispersion(*geometry.method, "empirical dispersion", ending);
  }

  if (has("geom", "check") || has("geom", "allcheck"))
    place.fail("the atoms are in a checkpoint file, which is not read");
  if (has("unit", "rad")) place.fail("angles in radians are not read");
  for (const auto& [keyword, option] :
       {std::pair{"guess", "mix"}, {"guess", "frag"}, {"freq", "readiso"}}) {
    if (has(keyword, option))
      warn_of_omission(place, std::string(keyword).append("=") + option, geometry);
  }
  for (const char* option :
       {"ts", "qst", "saddle", "conical", "readfreeze", "readopt", "rdopt", "gic", "addgic"}) {
    if (has("opt", option) || has("geom", option)) bar_relaxing(place, option, geometry);
  }
}

bool GaussianRoute::has(std::string_view keyword, std::string_view option) const {
  return std::ranges::any_of(options_, [&](const auto& entry) {
    return entry.first.starts_with(keyword) &&
           (option.empty() ||
            entry.second.find(std::string(" ").append(option)) != std::string::npos);
  });
}

double GaussianRoute::unit() const {
  return has("unit", "au") || has("unit", "bohr") ? 1 : units::angstrom;
}

}  // namespace orthowave::detail
