#include "orthowave/energy/dispersion/d3.hpp"

#include <fmt/format.h>

#include "orthowave/energy/xc/functional.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave::detail {
namespace {

struct D3Fit {
  const char* xc;
  D3Damping zero, becke_johnson;
};

// Grimme's group: J. Chem. Phys. 132, 154104; J. Comput. Chem. 32, 1456; Phys. Chem. Chem. Phys.
// 13, 6670; for HSE06, J. Phys. Chem. C 118, 7615; and for the SCANs,
// doi 10.1103/physrevb.94.115144 and 10.1063/5.0041008. A radius of 0 marks a damping that was not
// fitted.
constexpr auto d3_fits = std::to_array<D3Fit>({
    {"pbe", {0.722, 1.217}, {0.7875, 0.4289, 4.4407}},
    {"pbe0", {0.928, 1.287}, {1.2177, 0.4145, 4.8593}},
    {"hyb_gga_xc_pbeh", {0.928, 1.287}, {1.2177, 0.4145, 4.8593}},
    {"b3lyp", {1.703, 1.261}, {1.9889, 0.3981, 4.4211}},
    {"hyb_gga_xc_b3lyp5", {1.703, 1.261}, {1.9889, 0.3981, 4.4211}},
    {"hse06", {0.109, 1.129}, {2.31, 0.383, 5.685}},
    {"hse", {0.109, 1.129}, {2.31, 0.383, 5.685}},
    {"hf", {1.746, 1.158}, {0.9171, 0.3385, 2.883}},
    {"gga_x_b88+gga_c_lyp", {1.682, 1.094}, {2.6996, 0.4298, 4.2359}},
    {"gga_x_b88+gga_c_p86", {1.683, 1.139}, {3.2822, 0.3946, 4.8516}},
    {"gga_x_pbe_r+gga_c_pbe", {1.01, 0.923}, {2.355, 0.5238, 3.5016}},
    {"gga_x_rpbe+gga_c_pbe", {0.514, 0.872}, {0.8318, 0.182, 4.0094}},
    {"gga_x_pbe_sol+gga_c_pbe_sol", {0.612, 1.345}, {2.9491, 0.4466, 6.1742}},
    {"gga_x_optx+gga_c_lyp", {1.764, 0.806}, {2.6205, 0.5299, 2.8065}},
    {"hyb_gga_xc_cam_b3lyp", {1.217, 1.378}, {2.0674, 0.3708, 5.4743}},
    {"hyb_gga_xc_b3pw91", {1.775, 1.176}, {2.8524, 0.4312, 4.4693}},
    {"hyb_gga_xc_bhandhlyp", {1.442, 1.37}, {1.0354, 0.2793, 4.9615}},
    {"hyb_gga_xc_lc_wpbe", {1.279, 1.355}, {1.8541, 0.3919, 5.0897}},
    {"gga_xc_b97_d", {0.909, 0.892}, {2.2609, 0.5545, 3.2297}},
    {"mgga_x_tpss+mgga_c_tpss", {1.105, 1.166}, {1.9435, 0.4535, 4.4752}},
    {"hyb_mgga_xc_tpssh", {1.219, 1.223}, {2.2382, 0.4529, 4.655}},
    {"mgga_x_revtpss+mgga_c_revtpss", {1.3666, 1.3491}, {1.4023, 0.4426, 4.4723}},
    {"mgga_x_scan+mgga_c_scan", {0, 1.324}, {0, 0.538, 5.42}},
    {"mgga_x_rscan+mgga_c_rscan", {}, {1.08859014, 0.47023427, 5.73408312}},
    {"mgga_x_r2scan+mgga_c_r2scan", {}, {0.78981345, 0.49484001, 5.73083694}},
    {"mgga_x_m06_l+mgga_c_m06_l", {0, 1.581}, {}},
});

bool has_changed_exchange(const Model& model) {
  const ExchangeMix own = Functional(model.xc, 1).mix(),
                    chosen = Functional(model.xc, 1, model.exchange).mix();
  return std::abs(own.whole + own.short_range - chosen.whole - chosen.short_range) +
             std::abs(own.omega - chosen.omega) >
         0.005;
}

const D3Fit* fit_for(const Model& model) {
  const std::string name = canonical_name(model.xc);
  for (const D3Fit& fit : d3_fits) {
    if (canonical_name(fit.xc) == name && !has_changed_exchange(model)) return &fit;
  }
  return nullptr;
}

}  // namespace

bool has_damping(const Model& model) { return fit_for(model) != nullptr; }

D3Damping damping_of(const Model& model) {
  if (const D3Fit* fit = fit_for(model)) {
    const bool is_zero = model.dispersion == Dispersion::d3;
    if (const D3Damping& damping = is_zero ? fit->zero : fit->becke_johnson;
        damping.radius_scale > 0)
      return damping;
    throw InputError(fmt::format("D3 has parameters for {} only with the other damping: use {}",
                                 model.xc, is_zero ? "d3bj" : "d3"));
  }
  throw InputError(
      fmt::format("D3 has no parameters for {}{}: it has them for pbe, pbe0, b3lyp, hse06, hf, "
                  "blyp, bp86, revpbe, rpbe, pbesol, olyp, b97-d, cam-b3lyp, b3pw91, bhandhlyp, "
                  "lc-wpbe, tpss, tpssh, revtpss, scan, rscan, r2scan and m06l",
                  model.xc, has_changed_exchange(model) ? " with this exact exchange" : ""));
}

}  // namespace orthowave::detail
