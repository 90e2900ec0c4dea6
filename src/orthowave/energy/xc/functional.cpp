#include "orthowave/energy/xc/functional.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <xc.h>
#include <xc_funcs.h>

#include <algorithm>
#include <cctype>
#include <sstream>

#include "orthowave/energy/xc/gradient_cap.hpp"
#include "orthowave/energy/xc/kinetic_floor.hpp"
#include "orthowave/energy/xc/vector_meta.hpp"
#include "orthowave/energy/xc/vector_pbe.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave::detail {
namespace {

/// Below this density, which is most of a molecule's box, the vector form serves in full precision
/// too.
constexpr double thin_density = 1e-4;

std::string plain_name(std::string name) {
  std::erase_if(name, [](unsigned char c) { return std::isspace(c) != 0; });
  std::ranges::transform(name, name.begin(), [](unsigned char c) { return std::tolower(c); });
  return name;
}

/// A functional that libxc has only the parts of.
struct OwnFunctional {
  std::string_view name, parts;
  std::optional<double> fraction = {}, screening = {};  ///< of exact exchange
};

constexpr auto own_functionals = std::to_array<OwnFunctional>({
    {"hf", "", 1},
    {"pbe0", "gga_x_pbe+gga_c_pbe", 0.25},
    {"hse", "gga_x_pbe+gga_c_pbe", 0.25, 0.106},  // as in pw.x
    {"revpbe0", "gga_x_pbe_r+gga_c_pbe", 0.25},
    {"revpbe38", "gga_x_pbe_r+gga_c_pbe", 0.375},
    // libxc's TPSS has a kink where a lone orbital lies, and the vector form of its parts has none.
    {"hyb_mgga_xc_tpssh", "mgga_x_tpss+mgga_c_tpss", 0.1},
    {"hyb_mgga_xc_tpss0", "mgga_x_tpss+mgga_c_tpss", 0.25},
    {"revtpss0", "mgga_x_revtpss+mgga_c_revtpss", 0.25},
    {"r2scanh", "mgga_x_r2scan+mgga_c_r2scan", 0.1},
    {"r2scan0", "mgga_x_r2scan+mgga_c_r2scan", 0.25},
    {"r2scan50", "mgga_x_r2scan+mgga_c_r2scan", 0.5},
    // pw.x puts Perdew's gradient correction on the LDA of 1992. A part after - is subtracted.
    {"optb88_p86", "gga_x_optb88_vdw+gga_c_p86+lda_c_pw+-lda_c_pz"},
    {"optb86b_p86", "gga_x_optb86b_vdw+gga_c_p86+lda_c_pw+-lda_c_pz"},
    // These have D3 in place of VV10's correlation.
    {"b97m_d3bj", "mgga_xc_b97m_v"},
    {"wb97m_d3bj", "hyb_mgga_xc_wb97m_v"},
    {"wb97x_d3bj", "hyb_gga_xc_wb97x_v"},
});

const OwnFunctional* own_functional(std::string_view name) {
  const auto own = std::ranges::find(own_functionals, name, &OwnFunctional::name);
  return own != own_functionals.end() ? &*own : nullptr;
}

std::vector<std::string> libxc_names(const std::string& name) {
  if (name == "lda") return {"lda_x", "lda_c_pz"};
  if (name == "pbe") return {"gga_x_pbe", "gga_c_pbe"};
  if (name == "b3lyp" || name == "hse06") return {"hyb_gga_xc_" + name};
  if (name == "hf") return {};
  const OwnFunctional* own = own_functional(name);
  std::vector<std::string> names;
  std::istringstream stream((own ? std::string(own->parts) : name) + '+');
  for (std::string part; std::getline(stream, part, '+');) names.push_back(part);
  return names;
}

constexpr std::array nonlocal_names = {"vdw_df1", "vdw_df2", "vdw_rvv10"};

/// What keeps this program from using a functional, or null.
const char* obstacle(const xc_func_info_type& info) {
  if ((info.flags & XC_FLAGS_NEEDS_LAPLACIAN) != 0) return "a meta-GGA of the Laplacian";
  if ((info.flags & (XC_FLAGS_HYB_CAMY | XC_FLAGS_HYB_LCY)) != 0)
    return "screened by Yukawa's function";
  if (info.kind == XC_KINETIC) return "a kinetic-energy functional";
  if ((info.flags & XC_FLAGS_3D) == 0) return "for one or two dimensions";
  if ((info.flags & XC_FLAGS_HAVE_EXC) == 0) return "a potential without an energy";
  return nullptr;
}

std::shared_ptr<xc_func_type> open_functional(const std::string& name, int spins) {
  auto part = std::make_unique<xc_func_type>();
  const int number = xc_functional_get_number(name.c_str());
  if (number < 0 || xc_func_init(part.get(), number, spins) != 0) {
    throw InputError(fmt::format(
        "xc: libxc has no functional '{}'; use lda, pbe, r2scan, pbe0, b3lyp, hse06, hf, or "
        "names such as gga_x_b88+gga_c_lyp",
        name));
  }
  if (number == XC_GGA_X_OPTB86B_VDW) {  // Klimeš's μ, and pw.x's, where libxc has 10/81
    const double mu = 0.1234 * 8.1 * xc_func_info_get_ext_params_default_value(part->info, 0);
    const std::array parameters = {mu, mu, 0.8};
    xc_func_set_ext_params(part.get(), parameters.data());
  }
  std::shared_ptr<xc_func_type> opened(part.release(), [](xc_func_type* done) {
    xc_func_end(done);
    delete done;
  });
  if (const char* kind = obstacle(*opened->info)) {
    throw InputError(fmt::format(
        "xc: '{}' is {}; only LDAs, GGAs, meta-GGAs of τ and their hybrids are supported", name,
        kind));
  }
  return opened;
}

bool is_gga(const xc_func_type& part) {
  return part.info->family == XC_FAMILY_GGA || part.info->family == XC_FAMILY_HYB_GGA;
}

bool is_meta_gga(const xc_func_type& part) {
  return part.info->family == XC_FAMILY_MGGA || part.info->family == XC_FAMILY_HYB_MGGA;
}

std::vector<Eigen::Index> points_above(double least, const Eigen::ArrayXXd& rho) {
  std::vector<Eigen::Index> points;
  for (Eigen::Index i = 0; i < rho.rows(); ++i) {
    if (rho(i, 0) + (rho.cols() == 2 ? rho(i, 1) : 0) > least) points.push_back(i);
  }
  return points;
}

ExchangeMix mix_of(const xc_func_type& part) {
  ExchangeMix mix;
  if (part.info->family == XC_FAMILY_HYB_GGA || part.info->family == XC_FAMILY_HYB_LDA ||
      part.info->family == XC_FAMILY_HYB_MGGA)
    xc_hyb_cam_coef(&part, &mix.omega, &mix.whole, &mix.short_range);
  return mix;
}

/// Of a uniform gas, for each electron.
double gas_energy(const xc_func_type& part) {
  const std::array<double, 3> rho = {0.1, 0.1}, zeros = {}, tau = {0.1, 0.1};
  double energy = 0;
  if (is_meta_gga(part))
    xc_mgga_exc(&part, 1, rho.data(), zeros.data(), zeros.data(), tau.data(), &energy);
  else if (is_gga(part))
    xc_gga_exc(&part, 1, rho.data(), zeros.data(), &energy);
  else
    xc_lda_exc(&part, 1, rho.data(), &energy);
  return energy;
}

/// Returns whether libxc has made the change. A name such as _a0 is a fraction in some functionals
/// and a coefficient in others, and some keep all their semilocal exchange whatever the fraction.
bool change_mix(xc_func_type& part, const ExactExchange& wanted) {
  const ExchangeMix own = mix_of(part);
  const double own_fraction = own.whole + own.short_range,
               fraction = wanted.fraction.value_or(own_fraction);
  const double omega = wanted.screening.value_or(own.omega), before = gas_energy(part);
  const auto is_made = [&](const ExchangeMix& mix) {
    return std::abs(mix.whole + mix.short_range - fraction) < 1e-9 && mix.omega == omega;
  };
  if (is_made(own)) return true;
  std::vector<double> values;
  for (int i = 0; i < xc_func_info_get_n_ext_params(part.info); ++i) {
    const std::string_view name = xc_func_info_get_ext_params_name(part.info, i);
    double& value = values.emplace_back(xc_func_info_get_ext_params_default_value(part.info, i));
    if (name.starts_with("_omega")) value = wanted.screening.value_or(value);
    if ((name == "_beta" || name == "_a0" || name == "_cx") &&
        std::abs(value - own_fraction) < 1e-9)
      value = fraction;
  }
  if (!values.empty()) xc_func_set_ext_params(&part, values.data());
  const bool is_balanced = fraction == own_fraction || omega != own.omega ||
                           (gas_energy(part) - before) * (fraction - own_fraction) > 0;
  return is_made(mix_of(part)) && is_balanced;
}

}  // namespace

Functional::Functional(const std::string& name, int spins, const ExactExchange& wanted) {
  const std::string plain = plain_name(name);
  const OwnFunctional* own = own_functional(plain);
  ExactExchange choice = own ? ExactExchange{own->fraction, own->screening} : ExactExchange();
  if (wanted.fraction) choice.fraction = wanted.fraction;
  if (wanted.screening) choice.screening = wanted.screening;
  if (!(choice.fraction.value_or(0) >= 0 && choice.fraction.value_or(0) <= 1 &&
        choice.screening.value_or(1) > 0))
    throw InputError(
        "the fraction of exact exchange must be from 0 to 1, and its screening above 0");
  for (const std::string& part : libxc_names(plain)) {
    if (std::ranges::count(nonlocal_names, part) > 0) continue;
    const bool is_subtracted = own && part.starts_with('-');
    parts_.push_back(
        {open_functional(part.substr(is_subtracted ? 1 : 0), spins), is_subtracted ? -1.0 : 1.0});
    if (!own && (parts_.back().libxc->info->flags & XC_FLAGS_VV10) != 0)
      throw InputError(fmt::format(
          "xc: '{}' is defined with VV10's dispersion, which is not available: use rvv10, "
          "b97m-d3bj, wb97m-d3bj or wb97x-d3bj",
          part));
    uses_tau_ |= is_meta_gga(*parts_.back().libxc);
    uses_gradient_ |= uses_tau_ || is_gga(*parts_.back().libxc);
  }
  choose_mix(choice, spins);
}

void Functional::choose_mix(const ExactExchange& wanted, int spins) {
  const auto is_hybrid_part = [](const Part& part) { return mix_of(*part.libxc).exists(); };
  const auto is_exchange = [](const Part& part) { return part.libxc->info->kind == XC_EXCHANGE; };
  const auto hybrids = std::ranges::count_if(parts_, is_hybrid_part);
  if (hybrids > 1) throw InputError("xc: only one of the parts may be a hybrid");
  if (hybrids == 1) {
    xc_func_type& part = *std::ranges::find_if(parts_, is_hybrid_part)->libxc;
    if ((wanted.fraction || wanted.screening) && !change_mix(part, wanted))
      throw InputError(fmt::format("xc: libxc cannot change the fraction or the screening of {}",
                                   part.info->name));
    mix_ = mix_of(part);
    return;
  }
  if (!wanted.fraction && wanted.screening)
    throw InputError("xc: a screening needs a hybrid, or a fraction of exact exchange");
  if (wanted.fraction.value_or(0) == 0) return;
  const auto exchange = std::ranges::find_if(parts_, is_exchange);
  if (!parts_.empty() && exchange == parts_.end())
    throw InputError(
        "xc: this functional has no exchange part of which a fraction could be made exact");
  if (!wanted.screening) {
    mix_.whole = *wanted.fraction;
    for (Part& part : parts_) part.weight -= is_exchange(part) ? mix_.whole : 0;
    return;
  }
  mix_ = {0, *wanted.fraction, *wanted.screening};
  if (parts_.empty()) return;
  if (exchange->libxc->info->number != XC_GGA_X_PBE)
    throw InputError("xc: a screening needs PBE's exchange, or one of libxc's screened hybrids");
  parts_.push_back({open_functional("gga_x_wpbeh", spins), -mix_.short_range});
  xc_func_set_ext_params(parts_.back().libxc.get(), &mix_.omega);
}

Functional Functional::in_single_precision() const {
  Functional same = *this;
  same.is_single_ = true;
  return same;
}

bool Functional::has_vector_form() const {
  return std::ranges::all_of(parts_, [&](const auto& part) {
    return (uses_tau_ ? has_meta_form : detail::has_vector_form)(part.libxc->info->number);
  });
}

Functional Functional::exchange() const {
  Functional some = *this;
  std::erase_if(some.parts_,
                [](const auto& part) { return part.libxc->info->kind != XC_EXCHANGE; });
  return some;
}

Functional::Values Functional::operator()(const Eigen::ArrayXXd& rho,
                                          const Eigen::ArrayXXd& sigma) const {
  Values values{Eigen::ArrayXd::Zero(rho.rows()), Eigen::ArrayXXd::Zero(rho.rows(), rho.cols()),
                Eigen::ArrayXXd::Zero(sigma.rows(), sigma.cols())};
  if (!has_vector_form()) {
    const GradientCap cap(rho, sigma);
    from_libxc(points_above(vacuum_density, rho), rho, cap.sigma(), {}, values);
    cap.apply_chain_rule(values);
    return values;
  }
  for (const auto& part : parts_)
    (is_single_ ? add_vector_form<float> : add_vector_form<double>)(part.libxc->info->number,
                                                                    part.weight, rho, sigma, values,
                                                                    GasFit::refined);
  if (!is_single_) from_libxc(points_above(thin_density, rho), rho, sigma, {}, values);
  return values;
}

Functional::Values Functional::operator()(const Eigen::ArrayXXd& rho, const Eigen::ArrayXXd& sigma,
                                          const Eigen::ArrayXXd& tau) const {
  Values values{Eigen::ArrayXd::Zero(rho.rows()), 0 * rho, 0 * sigma, 0 * tau};
  if (!has_vector_form()) {
    const auto evaluate = [&](const KineticFloor& floor, const std::vector<Eigen::Index>& points,
                              Values& found) {
      from_libxc(points, floor.rho(), floor.sigma(), floor.tau(), found);
      floor.apply_chain_rule(found);
    };
    Values mirrored = values;
    std::vector<Eigen::Index> points = points_above(meta_vacuum_density, rho);
    const KineticFloor floor(rho, sigma, tau, 1);
    evaluate(floor, points, values);
    std::erase_if(points, [&](Eigen::Index i) { return !floor.is_below(i); });
    if (points.empty()) return values;
    evaluate(KineticFloor(rho, sigma, tau, 2), points, mirrored);
    values.energy(points) = 2 * values.energy(points) - mirrored.energy(points);
    for (const auto part : {&Values::by_rho, &Values::by_sigma, &Values::by_tau})
      (values.*part)(points, Eigen::indexing::all) =
          2 * (values.*part)(points, Eigen::indexing::all) -
          (mirrored.*part)(points, Eigen::indexing::all);
    return values;
  }
  for (const auto& part : parts_)
    (is_single_ ? add_meta_form<float> : add_meta_form<double>)(part.libxc->info->number,
                                                                part.weight, rho, sigma, tau,
                                                                values);
  if (is_single_) return values;
  // libxc has a kink at τ = |∇ρ|²/8ρ, which is where a lone orbital lies.
  std::vector<Eigen::Index> points = points_above(thin_density, rho);
  std::erase_if(points, [&](Eigen::Index i) {
    const auto is_safe = [&](Eigen::Index s) {
      return rho(i, s) > thin_density && 7.99 * rho(i, s) * tau(i, s) > sigma(i, 2 * s);
    };
    return !is_safe(0) || !is_safe(rho.cols() - 1);
  });
  from_libxc(points, rho, sigma, tau, values);
  return values;
}

Eigen::ArrayXd Functional::excess_in_pw_x(const Eigen::ArrayXXd& rho,
                                          const Eigen::ArrayXXd& sigma) const {
  Values values{Eigen::ArrayXd::Zero(rho.rows()), 0 * rho, 0 * sigma};
  for (const auto& part : parts_) {
    if (!detail::has_vector_form(part.libxc->info->number)) continue;
    add_vector_form<double>(part.libxc->info->number, 1, rho, sigma, values, GasFit::printed);
    add_vector_form<double>(part.libxc->info->number, -1, rho, sigma, values, GasFit::refined);
  }
  return values.energy;
}

void Functional::from_libxc(const std::vector<Eigen::Index>& points, const Eigen::ArrayXXd& rho,
                            const Eigen::ArrayXXd& sigma, const Eigen::ArrayXXd& tau,
                            Values& values) const {
  if (points.empty()) return;
  // libxc keeps each point's numbers together.
  const auto some = [&](const Eigen::ArrayXXd& all) {
    return all.size() > 0 ? Eigen::ArrayXXd(all(points, Eigen::indexing::all).transpose()) : all;
  };
  const Eigen::ArrayXXd some_rho = some(rho), some_tau = some(tau);
  Eigen::ArrayXXd some_sigma = some(sigma);
  // Where the spins' gradients cancel, as in an antiferromagnet, libxc 7 divides by their sum.
  if (sigma.size() > 0 && sigma.cols() == 3)
    some_sigma.row(1) =
        some_sigma.row(1).max((1e-13 - 0.5) * (some_sigma.row(0) + some_sigma.row(2)));
  Values sum{Eigen::ArrayXd::Zero(some_rho.cols()), 0 * some_rho, 0 * some_sigma, 0 * some_tau};
  Values one = sum;
  for (const auto& part : parts_) {
    if (is_meta_gga(*part.libxc)) {
      Eigen::ArrayXXd laplacian = 0 * some_tau, by_laplacian = laplacian;
      xc_mgga_exc_vxc(part.libxc.get(), points.size(), some_rho.data(), some_sigma.data(),
                      laplacian.data(), some_tau.data(), one.energy.data(), one.by_rho.data(),
                      one.by_sigma.data(), by_laplacian.data(), one.by_tau.data());
      sum.by_sigma += part.weight * one.by_sigma;
      sum.by_tau += part.weight * one.by_tau;
    } else if (is_gga(*part.libxc)) {
      xc_gga_exc_vxc(part.libxc.get(), points.size(), some_rho.data(), some_sigma.data(),
                     one.energy.data(), one.by_rho.data(), one.by_sigma.data());
      sum.by_sigma += part.weight * one.by_sigma;
    } else {
      xc_lda_exc_vxc(part.libxc.get(), points.size(), some_rho.data(), one.energy.data(),
                     one.by_rho.data());
    }
    sum.energy += part.weight * one.energy;
    sum.by_rho += part.weight * one.by_rho;
  }
  values.energy(points) = sum.energy * some_rho.colwise().sum().transpose();
  values.by_rho(points, Eigen::indexing::all) = sum.by_rho.transpose();
  if (sigma.size() > 0) values.by_sigma(points, Eigen::indexing::all) = sum.by_sigma.transpose();
  if (tau.size() > 0) values.by_tau(points, Eigen::indexing::all) = sum.by_tau.transpose();
}

bool is_hybrid(const Model& model) {
  try {
    return Functional(model.xc, 1, model.exchange).mix().exists();
  } catch (const InputError&) {
    return false;  // the plan reports it
  }
}

std::optional<NonlocalPart> nonlocal_part_of(const std::string& name) {
  for (const std::string& part : libxc_names(plain_name(name))) {
    if (const auto known = std::ranges::find(nonlocal_names, part); known != nonlocal_names.end())
      return static_cast<NonlocalPart>(known - nonlocal_names.begin());
  }
  return std::nullopt;
}

bool is_meta(const Model& model) {
  return std::ranges::any_of(libxc_names(plain_name(model.xc)), [](const std::string& part) {
    return part.find("mgga_") != std::string::npos;
  });
}

Model with_pbe_standing_in(Model model) {
  if (!is_hybrid(model) && !is_meta(model)) return model;
  model.xc = "pbe";
  model.exchange = {};
  model.dispersion = Dispersion::none;
  return model;
}

std::string canonical_name(const std::string& name) {
  const std::string plain = plain_name(name);
  if (own_functional(plain)) return plain;
  std::vector<std::string> parts = libxc_names(plain);
  std::ranges::sort(parts);
  return fmt::format("{}", fmt::join(parts, "+"));
}

std::string xc_library() { return std::string("libxc ") + xc_version_string(); }

}  // namespace orthowave::detail
