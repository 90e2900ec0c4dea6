// A keyword passes only if it is listed here, so one from a later pw.x is refused, never ignored.
#include "orthowave/io/espresso/pw_settings.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "orthowave/io/text/lines.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/notes.hpp"

namespace orthowave::detail {
namespace {

/// Files and printing.
constexpr std::string_view pw_housekeeping =
    "title verbosity wf_collect iprint outdir wfcdir prefix lkpoint_dir disk_io "
    "report la2f";

/// The way to the result, and settings of features that are refused when they are turned on.
constexpr std::string_view pw_steering =
    "max_seconds dt etot_conv_thr conv_thr electron_maxstep scf_must_converge adaptive_thr "
    "conv_thr_init conv_thr_multi mixing_mode mixing_beta mixing_ndim mixing_fixed_ns "
    "diagonalization diago_thr_init diago_cg_maxiter diago_ppcg_maxiter diago_david_ndim "
    "diago_rmm_ndim diago_rmm_conv diago_gs_nblock diago_full_acc startingpot startingwfc "
    "starting_charge noinv no_t_rev starting_spin_angle lambda wmass cell_factor nr1s nr2s nr3s "
    "ion_dynamics pot_extrapolation "
    "wfc_extrapolation upscale bfgs_ndim trust_radius_max trust_radius_min trust_radius_ini w_1 "
    "w_2 edir emaxpos eopreg eamp london_s6 london_rcut ecutvcut ecfixed q2sigma lda_plus_u_kind "
    "u_projection_type ace esm_bc esm_w esm_nfit esm_efield exx_maxstep exx_type n_proj nbndproj "
    "gdir nppstr nberrycyc efield_phase treinit_gvecs tgdiis_step fire_alpha_init fire_falpha "
    "fire_nmin fire_f_inc fire_f_dec fire_dtmax refold_pos zgate relaxz block block_1 block_2 "
    "block_height xdm_a1 xdm_a2 ts_vdw_econv_thr ts_vdw_isolated fixed_magnetization nbnd_cond "
    "nelec_cond degauss_cond";

/// Approximations of pw.x's own, which change its result a little when they are on.
constexpr std::string_view pw_approximations = "tqr tq_smoothing tbeta_smoothing real_space";

/// Features that we lack, which are off when false, zero or "none".
constexpr std::string_view pw_switches =
    "hubbard_u hubbard_j0 hubbard_alpha hubbard_beta lelfield "
    "lberry lorbm gate lfcpopt lfcp trism twochem xdm ts_vdw qcutz "
    "constrained_magnetization one_atom_occupations efield efield_cart localization_thr scdm "
    "remove_rigid_rot lforcet";

bool is_switched_off(const NamelistValue& value) {
  const auto number = parse_number(value.text);
  return number ? *number == 0 : value.word() == "none" || parse_logical(value.text) == false;
}

std::string base_name(const std::string& key) { return key.substr(0, key.find('(')); }

[[noreturn]] void refuse_keyword(const NamelistValue& value) {
  value.fail(
      fmt::format("this keyword of &{} is not supported, and ignoring it could change the result",
                  value.group));
}

}  // namespace

void account_for_pw_keywords(const Namelists& namelists, std::vector<std::string>& notes) {
  // A switch that is on says more than the settings that come with it.
  for (const auto& [key, value] : namelists.untaken()) {
    if (lists_word(pw_switches, base_name(key)) && !is_switched_off(value)) refuse_keyword(value);
  }
  std::vector<std::string> steering;
  for (const auto& [key, value] : namelists.untaken()) {
    const std::string name = base_name(key);
    if (lists_word(pw_steering, name)) {
      steering.push_back(key);
    } else if (lists_word(pw_approximations, name)) {
      if (value.logical())
        notes.push_back(warning(
            "{} is an approximation of pw.x's that is not made here, so its energy will differ",
            key));
    } else if (!lists_word(pw_switches, name) && !lists_word(pw_housekeeping, name)) {
      refuse_keyword(value);
    }
  }
  if (!steering.empty())
    notes.push_back(fmt::format("these only steer pw.x's own solver, and are not used: {}",
                                fmt::join(steering, ", ")));
}

}  // namespace orthowave::detail
