// pw.x's keywords for the functional, exact exchange and dispersion.
#include "orthowave/io/espresso/pw_settings.hpp"

#include <fmt/format.h>

#include "orthowave/energy/xc/functional.hpp"
#include "orthowave/io/limits.hpp"
#include "orthowave/io/text/functional_names.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/notes.hpp"

namespace orthowave::detail {
namespace {

/// pw.x's B3LYP has the fifth fit of Vosko, Wilk and Nusair, and others' has their fit to the RPA.
constexpr const char* pw_b3lyp = "hyb_gga_xc_b3lyp5";

/// "XC-000I-000I-101L-130L" has a number for each part: libxc's after L, and else pw.x's own, with
/// 0 for none.
std::string read_pw_functional_numbers(const NamelistValue& name) {
  constexpr std::array<std::string_view, 4> own_names = {
      "sla", "pz vwn lyp pw wig hl", "b88 ggx pbx revx hcth optx - pb0x b3lp psx wcx hse",
      "p86 ggc blyp pbc hcth - b3lp psc"};
  const std::string text = name.word();
  std::string own, of_libxc;
  std::string_view rest = std::string_view(text).substr(3);
  for (std::size_t slot = 0; !rest.empty(); ++slot) {
    const std::string_view word = take_word(rest, "-");
    const auto number = parse_integer(word.substr(0, word.find_first_of("il")));
    if (!number || *number < 0 || *number > 999 || slot > 5)
      name.fail("expected up to six numbers, as in XC-000I-000I-101L-130L");
    if (*number == 0) continue;
    if (word.ends_with('l')) {
      of_libxc.append(of_libxc.empty() ? "" : "+") += functional_from_ixc(-*number);
      continue;
    }
    std::string_view names = slot < own_names.size() ? own_names.at(slot) : "", part;
    for (int i = 0; i < *number; ++i) part = take_word(names);
    if (part.size() < 2)
      name.fail(fmt::format("pw.x's own number {} is not known here: give the functional's name",
                            *number));
    own.append(" ") += part;
  }
  if (!own.empty() && !of_libxc.empty())
    name.fail("give all parts by libxc's numbers, or all by pw.x's");
  return own.empty() ? of_libxc : functional_from_name(own);
}

std::string read_pw_functional_name(const NamelistValue& name) {
  if (name.word() == "optb86b")
    return functional_from_name("sla pw ob86 p86");  // with no nonlocal part
  if (name.word() == "b3lyp") return pw_b3lyp;
  if (name.word() == "b3lyp-v1r") return "b3lyp";
  std::string xc = name.word().starts_with("xc-") ? read_pw_functional_numbers(name)
                                                  : functional_of_deck(name.text);
  try {
    Functional(xc, 1);
  } catch (const InputError&) {
    name.fail(
        "only LDAs, GGAs, meta-GGAs, hybrids and van der Waals functionals such as PZ, PBE, BLYP, "
        "R2SCAN, HSE, vdW-DF2 and rVV10 are supported");
  }
  return xc;
}

void read_pw_dispersion(Namelists& namelists, Model& model) {
  const auto kind = namelists.take("vdw_corr"), version = namelists.take("dftd3_version");
  const auto three_body = namelists.take("dftd3_threebody");
  const auto is_london = namelists.take("london");
  if ((is_london && is_london->logical()) ||
      (kind && lists_word("grimme-d2 dft-d d2", kind->word()))) {
    const auto scale = namelists.take("london_s6"), reach = namelists.take("london_rcut");
    model.dispersion = Dispersion::d2;
    model.d2_scale = scale ? scale->number(0, 10) : 0.75;  // whatever the functional
    if (reach) model.d2_reach = reach->number(10, 900);
    return;
  }
  if (!kind || kind->word() == "none" || kind->word().empty()) return;
  if (kind->word() != "dft-d3" && kind->word() != "grimme-d3" && kind->word() != "d3")
    kind->fail("only grimme-d2 and grimme-d3 are supported");
  const int number = version ? version->integer(2, 6) : 3;
  if (number != 3 && number != 4)
    version->fail("only 3 (zero damping) and 4 (Becke–Johnson) are supported");
  model.dispersion = number == 3 ? Dispersion::d3 : Dispersion::d3bj;
  model.three_body = !three_body || three_body->logical();
}

}  // namespace

Namelists read_pw_functional(Namelists& namelists, DeckDraft& draft) {
  Model& model = draft.deck.calculation.model;
  if (const auto name = namelists.take("input_dft"); name && name->word() != "none")
    draft.xc = read_pw_functional_name(*name);
  read_pw_dispersion(namelists, model);
  return namelists.take_all(
      "exx_fraction screening_parameter ecutfock x_gamma_extrapolation exxdiv_treatment nqx1 nqx2 "
      "nqx3");
}

std::string pw_name_of(const std::string& xc) {
  std::string name = xc == pw_b3lyp  ? "b3lyp"
                     : xc == "b3lyp" ? "b3lyp-v1r"
                     : xc == "lda"   ? "pz"
                                     : short_name_of(xc);
  std::ranges::replace(name, ' ', '-');
  return name;
}

void read_pw_exchange(Namelists& namelists, DeckDraft& draft) {
  ExactExchange& exchange = draft.deck.calculation.model.exchange;
  const std::string& of_files = draft.deck.calculation.pseudopotentials.begin()->second.functional;
  if (!draft.xc && of_files == "b3lyp") draft.xc = pw_b3lyp;
  const Model model{draft.xc.value_or(of_files)};
  const ExchangeMix mix = is_hybrid(model) ? Functional(model.xc, 1).mix() : ExchangeMix();
  if (!mix.exists() && !namelists.untaken().empty())
    draft.deck.notes.emplace_back(
        "the input's functional is no hybrid, so its settings of exact exchange have no effect");
  exchange.skips_flat_points = true;
  if (const auto value = namelists.take("exx_fraction"); value && value->number(-1, 1) >= 0) {
    if (mix.exists())
      exchange.fraction = value->number(0, 1);
    else if (value->number(0, 1) > 0)
      value->fail("this needs a hybrid functional in input_dft");
  }
  if (const auto value = namelists.take("screening_parameter");
      value && value->number(-1, 10) >= 0) {
    if (mix.short_range != 0 || (model.xc == "hf" && value->number(0, 10) > 0))
      exchange.screening = value->number(1e-4, 10);
    else if (mix.exists() && value->number(0, 10) > 0)
      draft.deck.notes.push_back(
          warning("screening_parameter is not used, since this hybrid is not screened"));
  }
  if (const auto value = namelists.take("ecutfock"))
    exchange.ecut = units::rydberg * value->number(0, 10 * limits::ecut);
  const auto extrapolation = namelists.take("x_gamma_extrapolation");
  exchange.extrapolation = !extrapolation || extrapolation->logical();
  if (const auto value = namelists.take("exxdiv_treatment"); value) {
    const std::string word = value->word();
    if (word == "vcut_spherical")
      exchange.divergence = Divergence::spherical;
    else if (word == "none")
      exchange.divergence = Divergence::none;
    else if (mix.exists() && word != "gygi-baldereschi" && word != "gygi-bald" && word != "g-b" &&
             word != "gb")
      value->fail("only gygi-baldereschi, vcut_spherical and none are supported");
  }
  for (int axis = 0; axis < 3; ++axis) {
    const auto value = namelists.take(fmt::format("nqx{}", axis + 1));
    if (!value || value->integer(0, 1000) == 0) continue;
    if (!exchange.q_grid) exchange.q_grid = {0, 0, 0};
    (*exchange.q_grid)[axis] = value->integer(1, 1000);
  }
}

}  // namespace orthowave::detail
