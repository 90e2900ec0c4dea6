#include "orthowave/io/text/functional_names.hpp"

#include <xc.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <map>
#include <set>

#include "orthowave/io/text/lines.hpp"
#include "orthowave/io/text/text.hpp"

namespace orthowave::detail {
namespace {

struct KnownFunctional {
  std::string_view libxc;
  int ixc;                                   // 0 if ABINIT has no number of its own for it
  std::string_view names;                    // parted by commas, without pw.x's empty slots
  Dispersion dispersion = Dispersion::none;  // that these names include
};

/// Names that follow from libxc's, such as M06-2X, or from Gaussian's two halves, need no row.
constexpr auto known_functionals = std::to_array<KnownFunctional>({
    {"lda", 2, "lda,pz,pade,sla pz,lda_c_pz+lda_x"},
    {"lda_xc_teter93", 1, ""},
    {"lda_x+lda_c_pw", 7, "pw,pwlda,pw92,spw92,sla pw"},
    {"lda_x+lda_c_vwn", 0, "vwn,vwn5,lsd,sla vwn"},
    {"lda_x+lda_c_vwn_rpa", 0, "svwn,svwn3,vwn3,lsda"},
    {"lda_x+lda_c_wigner", 4, "sla wig"},
    {"lda_x+lda_c_hl", 5, "sla hl"},
    {"pbe", 11, "pbe,pbepbe,sla pw pbx pbc,sla pw pbe pbe,gga_c_pbe+gga_x_pbe"},
    {"gga_x_pbe_sol+gga_c_pbe_sol", 0, "pbesol,sla pw psx psc"},
    {"gga_x_pbe_r+gga_c_pbe", 14, "revpbe,sla pw revx pbc,sla pw rpb pbc"},
    {"gga_x_rpbe+gga_c_pbe", 15, "rpbe,sla pw hhnx pbc"},
    {"gga_x_pw91+gga_c_pw91", 0, "pw91,sla pw ggx ggc"},
    {"gga_x_wc+gga_c_pbe", 23, "wc,sla pw wcx pbc"},
    {"gga_x_pw86+gga_c_pbe", 0, "pw86pbe,sla pw pw86 pbc"},
    {"gga_x_b86_mgc+gga_c_pbe", 0, "b86bpbe,sla pw b86b pbc"},
    {"gga_x_q2d+gga_c_q2d", 0, "pbeq2d,q2d,sla pw q2dx q2dc"},
    {"optb88_p86", 0, "optbk88,sla pw obk8 p86"},
    {"optb86b_p86", 0, "sla pw ob86 p86"},
    {"gga_x_b88+gga_c_lyp", 18, "blyp,sla lyp b88 blyp"},
    {"gga_x_b88+gga_c_p86", 19, "bp,bp86,sla pz b88 p86"},
    {"gga_x_optx+gga_c_lyp", 25, "olyp,lyp optx blyp"},
    {"gga_xc_hcth_93", 16, ""},
    {"gga_xc_hcth_120", 17, "hcth,hcth120,hcth hcth"},
    {"gga_xc_hcth_407", 27, "hcth407"},
    {"pbe0", 0, "pbe0,pbeh,pbe1pbe,sla pw pb0x pbc,pb0x pw pb0x pbc"},
    {"hse", 0, "hse,sla pw hse pbc"},
    {"hf", 0, "hf,hartree fock"},
    {"hse06", 0, "hse06,hseh1pbe,ohse1pbe"},
    {"b3lyp", 0, "b3lyp,b3lyp/g"},
    {"hyb_gga_xc_b3lyp5", 0, "b3lp b3lp b3lp b3lp"},
    {"hyb_gga_xc_cam_b3lyp", 0, "cam b3lyp"},
    {"hyb_gga_xc_b3pw91", 0, "b3pw91,b3pw"},
    {"hyb_gga_xc_bhandhlyp", 0, "bhandhlyp,bhlyp"},
    {"hyb_gga_xc_lc_wpbe", 0, "lc wpbe"},
    {"hyb_gga_xc_x3lyp", 0, "x3lyp"},
    {"gga_xc_b97_d", 0, "b97 d"},
    {"gga_xc_b97_d", 0, "b97 d2", Dispersion::d2},
    {"gga_xc_b97_d", 0, "b97 d3,b97 d3bj", Dispersion::d3bj},
    {"gga_xc_b97_d", 0, "b97 d3zero,b97 d30", Dispersion::d3},
    {"hyb_gga_xc_wb97x", 0, "wb97x"},
    {"hyb_gga_xc_wb97x_d", 0, "wb97x d"},
    {"hyb_gga_xc_wb97x_d3", 0, "wb97x d3,wb97x d3zero,wb97x d30", Dispersion::d3},
    {"wb97x_d3bj", 0, "wb97x d3bj", Dispersion::d3bj},
    {"wb97m_d3bj", 0, "wb97m d3bj,wb97m d3", Dispersion::d3bj},
    {"b97m_d3bj", 0, "b97m d3bj,b97m d3", Dispersion::d3bj},
    {"hyb_gga_xc_hse03", 0, "hse03,ohse2pbe"},
    {"hyb_gga_xc_lc_wpbe_whs", 0, "lc whpbe"},
    {"hyb_gga_xc_mpw1pw", 0, "mpw1pw91"},
    {"hyb_gga_xc_sb98_2c", 0, "b98"},
    {"gga_x_mpw91+gga_c_pw91", 0, "mpwpw"},
    {"gga_x_sogga+gga_c_pbe", 0, "sogga"},
    {"revpbe0", 0, "revpbe0"},
    {"revpbe38", 0, "revpbe38"},
    {"mgga_x_tpss+mgga_c_tpss", 0, "tpss,tpsstpss,sla pw tpss tpss"},
    {"mgga_x_revtpss+mgga_c_revtpss", 0, "revtpss"},
    {"mgga_x_scan+mgga_c_scan", 0, "scan,scanfunc"},
    {"mgga_x_rscan+mgga_c_rscan", 0, "rscan"},
    {"mgga_x_r2scan+mgga_c_r2scan", 0, "r2scan"},
    {"mgga_x_m06_l+mgga_c_m06_l", 0, "m06l"},
    {"hyb_mgga_xc_tpssh", 0, "tpssh"},
    {"hyb_mgga_xc_b88b95", 0, "b1b95"},
    {"hyb_mgga_xc_pw6b95", 0, "pw6b95"},
    {"hyb_mgga_x_scan0+mgga_c_scan", 0, "scan0"},
    {"revtpss0", 0, "revtpss0"},
    {"r2scanh", 0, "r2scanh"},
    {"r2scan0", 0, "r2scan0"},
    {"r2scan50", 0, "r2scan50"},
    {"mgga_x_gvt4+mgga_c_vsxc", 0, "vsxc"},
    {"mgga_x_tau_hcth+gga_c_tau_hcth", 0, "thcth"},
    {"hyb_mgga_x_tau_hcth+gga_c_hyb_tau_hcth", 0, "thcthhyb"},
    {"mgga_x_ms0+gga_c_regtpss", 0, "ms0"},
    {"mgga_x_ms1+gga_c_regtpss", 0, "ms1"},
    {"mgga_x_ms2+gga_c_regtpss", 0, "ms2"},
    {"mgga_x_mvs+gga_c_regtpss", 0, "mvs"},
    {"mgga_x_mbeef+gga_c_pbe_sol", 0, "mbeef"},
    {"mgga_x_task+lda_c_pw", 0, "task"},
    {"gga_x_pbe_r+lda_c_pw+vdw_df1", 0, "vdw df,vdw df1,sla pw revx vdw1,sla pw rpb vdw1"},
    {"gga_x_rpw86+lda_c_pw+vdw_df2", 0, "vdw df2,sla pw rw86 vdw2"},
    {"gga_x_lv_rpw86+lda_c_pw+vdw_df1", 0, "vdw df cx,sla pw cx13 vdw1"},
    {"gga_x_c09x+lda_c_pw+vdw_df1", 0, "vdw df c09,sla pw c09x vdw1"},
    {"gga_x_c09x+lda_c_pw+vdw_df2", 0, "vdw df2 c09,sla pw c09x vdw2"},
    {"gga_x_optb88_vdw+lda_c_pw+vdw_df1", 0,
     "vdw df obk8,optb88 vdw,optb88,vdw df optb88,sla pw obk8 vdw1"},
    {"gga_x_optb86b_vdw+lda_c_pw+vdw_df1", 0,
     "vdw df ob86,optb86b vdw,optb86b,vdw df optb86b,sla pw ob86 vdw1"},
    {"gga_x_b86_r+lda_c_pw+vdw_df2", 0, "vdw df2 b86r,rev vdw df2,sla pw b86r vdw2"},
    {"gga_x_optpbe_vdw+lda_c_pw+vdw_df1", 0, "optpbe vdw"},
    {"gga_xc_beefvdw+vdw_df2", 0, "beef vdw,beef"},
    {"gga_x_rpw86+gga_c_pbe+vdw_rvv10", 0, "rvv10,sla pw rw86 pbc vv10"},
});

using NamedPart = std::pair<std::string_view, std::string_view>;

/// Gaussian joins the name of an exchange to that of a correlation, as in BPW91.
constexpr auto exchange_halves = std::to_array<NamedPart>({{"s", "lda_x"},
                                                           {"b", "gga_x_b88"},
                                                           {"o", "gga_x_optx"},
                                                           {"g96", "gga_x_g96"},
                                                           {"pbe", "gga_x_pbe"},
                                                           {"pw91", "gga_x_pw91"},
                                                           {"mpw", "gga_x_mpw91"},
                                                           {"pkzb", "mgga_x_pkzb"},
                                                           {"tpss", "mgga_x_tpss"},
                                                           {"revtpss", "mgga_x_revtpss"}});
constexpr auto correlation_halves = std::to_array<NamedPart>({{"vwn", "lda_c_vwn_rpa"},
                                                              {"vwn5", "lda_c_vwn"},
                                                              {"pl", "lda_c_pz"},
                                                              {"lyp", "gga_c_lyp"},
                                                              {"p86", "gga_c_p86"},
                                                              {"pbe", "gga_c_pbe"},
                                                              {"pw91", "gga_c_pw91"},
                                                              {"b95", "mgga_c_bc95"},
                                                              {"kcis", "mgga_c_kcis"},
                                                              {"pkzb", "mgga_c_pkzb"},
                                                              {"tpss", "mgga_c_tpss"},
                                                              {"revtpss", "mgga_c_revtpss"}});

/// What all spellings of a name share: "ωB97X-D3(BJ)" is "wb97xd3bj".
std::string bare_name(std::string_view name) {
  std::string bare = lowercase(name);
  for (const auto& [sign, letter] : {NamedPart{"ω", "w"}, {"²", "2"}, {"τ", "t"}}) {
    if (const std::size_t at = bare.find(sign); at != std::string::npos)
      bare.replace(at, sign.size(), letter);
  }
  std::erase_if(
      bare, [](char c) { return std::string_view(" \t-+_()").find(c) != std::string_view::npos; });
  return bare;
}

std::string libxc_name(int number) {
  char* const name = xc_functional_get_name(number);
  std::string copy = name != nullptr ? name : "libxc-" + std::to_string(number);
  std::free(name);
  return copy;
}

/// The parts in alphabetical order, joined by +.
std::string sorted_parts(std::string_view functional) {
  std::set<std::string> parts;
  while (!trim(functional).empty()) parts.insert(lowercase(take_word(functional, "+ \t\n")));
  std::string joined;
  for (const std::string& part : parts) joined.append(joined.empty() ? "" : "+") += part;
  return joined;
}

const KnownFunctional* find_functional(std::string_view name) {
  const std::string bare = bare_name(name);
  for (const KnownFunctional& known : known_functionals) {
    for (std::string_view names = known.names; !names.empty();) {
      if (bare_name(take_word(names, ",")) == bare) return &known;
    }
  }
  return nullptr;
}

/// One of libxc's whole functionals, or an exchange and a correlation that have the same name.
std::string functional_in_libxc(const std::string& bare) {
  static const auto by_bare_name = [] {
    std::vector<int> numbers(xc_number_of_functionals());
    xc_available_functional_numbers(numbers.data());
    std::map<std::string, std::string> names;
    for (const int number : numbers) names[bare_name(libxc_name(number))] = libxc_name(number);
    return names;
  }();
  const auto first_of = [&](std::string_view kinds) {
    for (std::string kind; !(kind = take_word(kinds)).empty();) {
      if (by_bare_name.contains(kind + bare)) return by_bare_name.at(kind + bare);
    }
    return std::string();
  };
  if (std::string whole = first_of("ggaxc hybggaxc mggaxc hybmggaxc hybldaxc"); !whole.empty())
    return whole;
  const std::string exchange = first_of("ggax hybggax mggax hybmggax");
  const std::string correlation =
      first_of(exchange.find("mgga") != std::string::npos ? "mggac ggac" : "ggac");
  return exchange.empty() || correlation.empty() ? "" : exchange + '+' + correlation;
}

}  // namespace

std::string functional_from_name(std::string_view name) {
  std::string slots;
  for (std::string word; !(word = lowercase(take_word(name, " \t\n-+"))).empty();) {
    if (word == "nox" || word == "noc" || word == "nogx" || word == "nogc") continue;
    slots.append(slots.empty() ? "" : " ") += word;
  }
  if (const auto* known = find_functional(slots)) return std::string(known->libxc);
  std::ranges::replace(slots, ' ', '-');
  return slots;
}

std::string functional_from_ixc(int ixc) {
  if (ixc >= 0) {
    const auto known = std::ranges::find(known_functionals, ixc, &KnownFunctional::ixc);
    if (ixc == 0) return "";
    return known != known_functionals.end() ? std::string(known->libxc)
                                            : "ixc-" + std::to_string(ixc);
  }
  std::string names;
  for (const int number : {-ixc / 1000, -ixc % 1000}) {
    if (number != 0) names.append(names.empty() ? "" : "+") += libxc_name(number);
  }
  const auto* known = find_functional(sorted_parts(names));
  return known != nullptr ? std::string(known->libxc) : names;
}

bool is_local_density(std::string_view functional) {
  while (!trim(functional).empty()) {
    const std::string part = lowercase(take_word(functional, "+ \t\n"));
    if (!part.empty() && !part.starts_with("lda")) return false;
  }
  return true;
}

bool equivalent_functionals(std::string_view a, std::string_view b) {
  const auto canonical = [](std::string_view functional) {
    const std::string parts = sorted_parts(functional);
    const auto* known = find_functional(parts);
    return known != nullptr ? sorted_parts(known->libxc) : parts;
  };
  return (is_local_density(a) && is_local_density(b)) || canonical(a) == canonical(b);
}

std::string functional_of_usual_name(std::string_view name) {
  if (const auto* known = find_functional(name)) return std::string(known->libxc);
  const std::string bare = bare_name(name);
  for (const auto& [first, exchange] : exchange_halves) {
    for (const auto& [second, correlation] : correlation_halves) {
      if (bare.starts_with(first) && bare.substr(first.size()) == second)
        return std::string(exchange).append("+").append(correlation);
    }
  }
  return functional_in_libxc(bare);
}

std::string functional_of_deck(std::string_view name) {
  if (std::string usual = functional_of_usual_name(name); !usual.empty()) return usual;
  const std::string plain = lowercase(trim(name));
  return plain.find('_') == std::string::npos ? functional_from_name(plain) : plain;
}

std::string short_name_of(std::string_view functional) {
  for (const KnownFunctional& known : known_functionals) {
    std::string_view names = known.names;
    if (sorted_parts(known.libxc) == sorted_parts(functional) && !names.empty())
      return std::string(take_word(names, ","));
  }
  return std::string(functional);
}

Dispersion take_dispersion(std::string& name) {
  if (const auto* known = find_functional(name); known && known->dispersion != Dispersion::none) {
    name = known->libxc;
    return known->dispersion;
  }
  for (const auto& [suffix, kind] :
       {std::pair<std::string_view, Dispersion>{"d3bj", Dispersion::d3bj},
        {"d3(bj)", Dispersion::d3bj},
        {"d3-bj", Dispersion::d3bj},
        {"d2", Dispersion::d2},
        {"d3", Dispersion::d3},
        {"d3(0)", Dispersion::d3},
        {"d30", Dispersion::d3},
        {"d3zero", Dispersion::d3}}) {
    const std::string plain = lowercase(trim(name));
    if (plain.size() <= suffix.size() + 1 || !plain.ends_with(suffix)) continue;
    const std::size_t mark = plain.size() - suffix.size() - 1;
    if (plain[mark] != '-' && plain[mark] != '+') continue;
    name = plain.substr(0, mark);
    return kind;
  }
  return Dispersion::none;
}

}  // namespace orthowave::detail
