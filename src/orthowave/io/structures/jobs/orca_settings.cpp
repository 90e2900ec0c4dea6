#include "orthowave/io/structures/jobs/orca_settings.hpp"

#include "orthowave/io/structures/atom_lines.hpp"
#include "orthowave/io/text/text.hpp"

namespace orthowave::detail {
namespace {

/// The basis, the solver, printing, and the kinds of job that the subcommand chooses.
constexpr std::string_view idle_orca_keywords =
    "def2 ma-def2 cc-p aug- 6-31 3-21 sto- pc- sv tzv qzv autoaux ri nori cosx grid defgrid "
    "finalgrid tight verytight normal loose sloppy strong extreme slowconv veryslowconv soscf "
    "kdiis trah notrah noautostart moread pal print largeprint miniprint smallprint keep xyzfile "
    "pdbfile usesym nousesym sp energy engrad opt copt freq numfreq anfreq rks uks angs";

constexpr std::string_view idle_orca_blocks =
    "maxcore pal base moinp basis output plots scf geom coords freq elprop eprnmr";

/// Solvents, fields, excited states, fragments and other Hamiltonians, as keywords or in blocks.
constexpr std::string_view omitted_in_orca =
    "cpcm smd alpb cosmo ddcosmo efield tddft cis casscf mdci mp2 method brokensym flipspin smear "
    "gcp zora dkh x2c";

/// Other aims of an optimization, and other ways to hold atoms.
constexpr std::string_view unrelaxable_in_orca =
    "optts scants neb zoom-neb fast-neb irc opth scan ts_ invertconstraints optimizehydrogens "
    "freezehydrogens fixfrags rigidfrags connectfragments";

}  // namespace

void OrcaSettings::read(const Lines& place, std::string_view line) {
  const std::string lower = lowercase(trim(line));
  std::string_view rest = lower;
  if (rest.starts_with('!')) {
    block_.clear();
    for (std::string word; !(word = take_word(rest, "! \t")).empty();) read_keyword(place, word);
    return;
  }
  if (rest.starts_with('%')) {
    block_ = take_word(rest, "% \t");
    if (lists_word("pointcharges qmmm mm", block_))
      place.fail("point charges and embedding potentials are not read");
    if (block_ == "compound") place.fail("a compound job is not read");
    if (lists_start_of(omitted_in_orca, block_))
      warn_of_omission(place, '%' + block_, geometry_);
    else if (lists_start_of(unrelaxable_in_orca, block_))
      bar_relaxing(place, '%' + block_, geometry_);
    else if (!lists_word(idle_orca_blocks, block_))
      unused_.add('%' + block_);
  }
  if (!block_.empty()) return read_block_line(place, rest);
  if (!rest.empty() && is_atom_line(place.split(line)))
    place.fail("this atom stands outside the two lines with *");
  if (!rest.empty()) unused_.add(rest);
}

void OrcaSettings::read_keyword(const Lines& place, const std::string& keyword) {
  const bool is_scan = keyword.starts_with("scan") && keyword != "scants";  // the functional
  if (keyword == "bohrs") {
    is_in_bohr_ = true;
  } else if (lists_word("d2 d3 d3bj d3zero d30 d4 nl scnl", keyword)) {
    dispersion_ = keyword;
  } else if (keyword == "abc" || keyword == "atm") {
    three_body_ = true;
  } else if (keyword.starts_with("qm/") || keyword.ends_with("qmmm")) {
    place.fail("point charges and embedding potentials are not read");
  } else if (lists_start_of(unrelaxable_in_orca, keyword) && !is_scan) {
    bar_relaxing(place, keyword, geometry_);
  } else if (const auto method = method_of_keyword(keyword, JobProgram::orca)) {
    // UHF beside another method only names its kind of shell.
    if (!geometry_.method || geometry_.method->xc == "hf") geometry_.method = method;
  } else if (lists_start_of(omitted_in_orca, keyword)) {
    warn_of_omission(place, keyword, geometry_);
  } else if (!lists_start_of(idle_orca_keywords, keyword)) {
    unused_.add(keyword);
  }
}

void OrcaSettings::read_block_line(const Lines& place, std::string_view line) {
  for (std::size_t open = 0;
       block_ == "geom" && (open = line.find('{', open)) != std::string_view::npos;) {
    ++open;
    constraints_.emplace_back(
        place, line.substr(open, std::min<std::size_t>(line.find('}', open) - open, 60)));
  }
  for (std::string_view word, rest = line; !(word = take_word(rest, " \t=")).empty();) {
    if (block_ == "coords" && word == "bohrs") is_in_bohr_ = true;
    if (block_ == "geom" && lists_start_of(unrelaxable_in_orca, word))
      bar_relaxing(place, word, geometry_);
    if (block_ == "scf" && lists_start_of(omitted_in_orca, word))
      warn_of_omission(place, word, geometry_);
  }
}

void OrcaSettings::finish(std::string_view file, bool has_only_atoms) {
  unused_.report(file, "keywords and blocks", geometry_.notes);
  if (!geometry_.method) geometry_.method = NamedMethod{"no method that is known here"};
  if (!dispersion_.empty())
    add_dispersion(*geometry_.method, dispersion_,
                   lists_word("d3 d3bj", dispersion_)      ? "-d3bj"
                   : lists_word("d3zero d30", dispersion_) ? "-d3"
                                                           : "");
  geometry_.method->three_body = three_body_;

  // {C 2 C} holds atom 2, counted from 0; {C 0:4 C} holds five; {Z 2 C} holds one component.
  for (const auto& [place, text] : constraints_) {
    const Words words = place.split(text);
    if (words.size() != 3 || !lists_word("c x y z", words[0]) || words[2] != "c" ||
        words[1] == "*" || !has_only_atoms) {
      bar_relaxing(place, '{' + text + '}', geometry_);
      continue;
    }
    const auto atom = [&, &at = place](std::string_view number) {
      return at.integer(number, "an atom", 0, static_cast<int>(geometry_.atoms.size()) - 1);
    };
    const std::size_t colon = words[1].find(':');
    for (int a = atom(words[1].substr(0, colon)); a <= atom(words[1].substr(colon + 1)); ++a) {
      for (int axis = 0; axis < 3; ++axis)
        geometry_.atoms[a].fixed[axis] |= words[0] == "c" || words[0][0] == "xyz"[axis];
    }
  }
}

}  // namespace orthowave::detail
