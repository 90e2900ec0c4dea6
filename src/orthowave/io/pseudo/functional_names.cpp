#include "orthowave/io/pseudo/functional_names.hpp"

#include <xc.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <set>

#include "orthowave/io/text/lines.hpp"
#include "orthowave/io/text/text.hpp"

namespace orthowave::detail {
namespace {

struct KnownFunctional {
  std::string_view libxc;
  int ixc;                 // 0 if ABINIT has no number of its own for it
  std::string_view names;  // parted by commas, without pw.x's empty slots
};

constexpr auto known_functionals = std::to_array<KnownFunctional>({
    {"lda", 2, "lda,pz,pade,sla pz,lda_c_pz+lda_x"},
    {"lda_xc_teter93", 1, ""},
    {"lda_x+lda_c_pw", 7, "pw,sla pw"},
    {"lda_x+lda_c_vwn", 0, "vwn,sla vwn"},
    {"lda_x+lda_c_wigner", 4, "sla wig"},
    {"lda_x+lda_c_hl", 5, "sla hl"},
    {"pbe", 11, "pbe,sla pw pbx pbc,sla pw pbe pbe,gga_c_pbe+gga_x_pbe"},
    {"gga_x_pbe_sol+gga_c_pbe_sol", 0, "pbesol,sla pw psx psc"},
    {"gga_x_pbe_r+gga_c_pbe", 14, "revpbe,sla pw revx pbc,sla pw rpb pbc"},
    {"gga_x_rpbe+gga_c_pbe", 15, "rpbe,sla pw hhnx pbc"},
    {"gga_x_pw91+gga_c_pw91", 0, "pw91,sla pw ggx ggc"},
    {"gga_x_wc+gga_c_pbe", 23, "wc,sla pw wcx pbc"},
    {"gga_x_b88+gga_c_lyp", 18, "blyp,sla lyp b88 blyp"},
    {"gga_x_b88+gga_c_p86", 19, "bp,bp86,sla pz b88 p86"},
    {"gga_x_optx+gga_c_lyp", 25, "olyp,lyp optx blyp"},
    {"gga_xc_hcth_93", 16, ""},
    {"gga_xc_hcth_120", 17, "hcth,hcth120,hcth hcth"},
    {"gga_xc_hcth_407", 27, "hcth407"},
    {"pbe0", 0, "pbe0,pbeh,pbe1pbe,sla pw pb0x pbc,pb0x pw pb0x pbc"},
    {"hse", 0, "hse,sla pw hse pbc"},
    {"hyb_gga_xc_b3lyp5", 0, "b3lp b3lp b3lp b3lp"},
    {"hyb_gga_xc_cam_b3lyp", 0, "cam b3lyp,camb3lyp"},
    {"hyb_gga_xc_b3pw91", 0, "b3pw91"},
    {"hyb_gga_xc_bhandhlyp", 0, "bhandhlyp,bhlyp"},
    {"hyb_gga_xc_lc_wpbe", 0, "lc wpbe"},
    {"hyb_gga_xc_x3lyp", 0, "x3lyp"},
    {"gga_xc_b97_d", 0, "b97 d,b97d"},
    {"hyb_gga_xc_wb97x", 0, "wb97x"},
    {"hyb_gga_xc_wb97x_d", 0, "wb97x d,wb97xd"},
    {"mgga_x_tpss+mgga_c_tpss", 0, "tpss,tpsstpss,sla pw tpss tpss"},
    {"mgga_x_revtpss+mgga_c_revtpss", 0, "revtpss"},
    {"mgga_x_scan+mgga_c_scan", 0, "scan"},
    {"mgga_x_rscan+mgga_c_rscan", 0, "rscan"},
    {"mgga_x_r2scan+mgga_c_r2scan", 0, "r2scan,r²scan"},
    {"mgga_x_m06_l+mgga_c_m06_l", 0, "m06l,m06 l"},
    {"hyb_mgga_xc_tpssh", 0, "tpssh"},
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
    {"gga_x_rpw86+gga_c_pbe+vdw_rvv10", 0, "rvv10,sla pw rw86 pbc vv10"},
});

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
  for (const KnownFunctional& known : known_functionals) {
    for (std::string_view names = known.names; !names.empty();) {
      if (take_word(names, ",") == name) return &known;
    }
  }
  return nullptr;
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

std::string functional_of_deck(std::string_view name) {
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
  for (const auto& [suffix, kind] :
       {std::pair<std::string_view, Dispersion>{"d3bj", Dispersion::d3bj},
        {"d3(bj)", Dispersion::d3bj},
        {"d3-bj", Dispersion::d3bj},
        {"d2", Dispersion::d2},
        {"d3", Dispersion::d3},
        {"d3(0)", Dispersion::d3},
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
