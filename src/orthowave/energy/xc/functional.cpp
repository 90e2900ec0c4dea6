#include "orthowave/energy/xc/functional.hpp"

#include <fmt/core.h>
#include <xc.h>

#include <algorithm>
#include <cctype>
#include <sstream>

#include "orthowave/energy/xc/vector_pbe.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave::detail {
namespace {

/// Below this density, which is most of a molecule's box, the vector form serves in full precision
/// too.
constexpr double thin_density = 1e-4;

std::vector<std::string> libxc_names(std::string name) {
  std::erase_if(name, [](unsigned char c) { return std::isspace(c) != 0; });
  std::ranges::transform(name, name.begin(), [](unsigned char c) { return std::tolower(c); });
  if (name == "lda") return {"lda_x", "lda_c_pz"};
  if (name == "pbe") return {"gga_x_pbe", "gga_c_pbe"};
  std::vector<std::string> names;
  std::istringstream stream(name + '+');
  for (std::string part; std::getline(stream, part, '+');) names.push_back(part);
  return names;
}

/// What keeps this program from using a functional, or null.
const char* obstacle(const xc_func_info_type& info) {
  if (info.family == XC_FAMILY_MGGA) return "a meta-GGA";
  if (info.family != XC_FAMILY_LDA && info.family != XC_FAMILY_GGA) return "a hybrid";
  if (info.kind == XC_KINETIC) return "a kinetic-energy functional";
  if ((info.flags & XC_FLAGS_3D) == 0) return "for one or two dimensions";
  if ((info.flags & XC_FLAGS_HAVE_EXC) == 0) return "a potential without an energy";
  if ((info.flags & XC_FLAGS_VV10) != 0) return "a nonlocal van der Waals functional";
  return nullptr;
}

std::shared_ptr<xc_func_type> open_functional(const std::string& name, int spins) {
  auto part = std::make_unique<xc_func_type>();
  const int number = xc_functional_get_number(name.c_str());
  if (number < 0 || xc_func_init(part.get(), number, spins) != 0) {
    throw InputError(fmt::format(
        "xc: libxc has no functional '{}'; use lda, pbe, or names such as gga_x_b88+gga_c_lyp",
        name));
  }
  std::shared_ptr<xc_func_type> opened(part.release(), [](xc_func_type* done) {
    xc_func_end(done);
    delete done;
  });
  if (const char* kind = obstacle(*opened->info)) {
    throw InputError(fmt::format("xc: '{}' is {}; only LDAs and GGAs are supported", name, kind));
  }
  return opened;
}

}  // namespace

Functional::Functional(const std::string& name, int spins) {
  for (const std::string& part : libxc_names(name)) {
    parts_.push_back(open_functional(part, spins));
    uses_gradient_ |= parts_.back()->info->family == XC_FAMILY_GGA;
  }
}

Functional Functional::in_single_precision() const {
  Functional same = *this;
  same.is_single_ = true;
  return same;
}

bool Functional::has_vector_form() const {
  return std::ranges::all_of(
      parts_, [](const auto& part) { return detail::has_vector_form(part->info->number); });
}

Functional Functional::exchange() const {
  Functional some = *this;
  std::erase_if(some.parts_, [](const auto& part) { return part->info->kind != XC_EXCHANGE; });
  return some;
}

Functional::Values Functional::operator()(const Eigen::ArrayXXd& rho,
                                          const Eigen::ArrayXXd& sigma) const {
  Values values{Eigen::ArrayXd::Zero(rho.rows()), Eigen::ArrayXXd::Zero(rho.rows(), rho.cols()),
                Eigen::ArrayXXd::Zero(sigma.rows(), sigma.cols())};
  if (!has_vector_form()) {
    from_libxc(rho, sigma, vacuum_density, values);
    return values;
  }
  for (const auto& part : parts_)
    (is_single_ ? add_vector_form<float> : add_vector_form<double>)(part->info->number, 1, rho,
                                                                    sigma, values, GasFit::refined);
  if (!is_single_) from_libxc(rho, sigma, thin_density, values);
  return values;
}

Eigen::ArrayXd Functional::excess_in_pw_x(const Eigen::ArrayXXd& rho,
                                          const Eigen::ArrayXXd& sigma) const {
  Values values{Eigen::ArrayXd::Zero(rho.rows()), 0 * rho, 0 * sigma};
  for (const auto& part : parts_) {
    if (!detail::has_vector_form(part->info->number)) continue;
    add_vector_form<double>(part->info->number, 1, rho, sigma, values, GasFit::printed);
    add_vector_form<double>(part->info->number, -1, rho, sigma, values, GasFit::refined);
  }
  return values.energy;
}

void Functional::from_libxc(const Eigen::ArrayXXd& rho, const Eigen::ArrayXXd& sigma, double least,
                            Values& values) const {
  std::vector<Eigen::Index> points;
  for (Eigen::Index i = 0; i < rho.rows(); ++i) {
    if (rho(i, 0) + (rho.cols() == 2 ? rho(i, 1) : 0) > least) points.push_back(i);
  }
  if (points.empty()) return;
  // libxc keeps each point's numbers together.
  const Eigen::ArrayXXd some_rho = rho(points, Eigen::all).transpose();
  const Eigen::ArrayXXd some_sigma =
      sigma.size() > 0 ? Eigen::ArrayXXd(sigma(points, Eigen::all).transpose()) : sigma;
  Values sum{Eigen::ArrayXd::Zero(some_rho.cols()), 0 * some_rho, 0 * some_sigma};
  Values one = sum;
  for (const auto& part : parts_) {
    if (part->info->family == XC_FAMILY_GGA) {
      xc_gga_exc_vxc(part.get(), points.size(), some_rho.data(), some_sigma.data(),
                     one.energy.data(), one.by_rho.data(), one.by_sigma.data());
      sum.by_sigma += one.by_sigma;
    } else {
      xc_lda_exc_vxc(part.get(), points.size(), some_rho.data(), one.energy.data(),
                     one.by_rho.data());
    }
    sum.energy += one.energy;
    sum.by_rho += one.by_rho;
  }
  values.energy(points) = sum.energy * some_rho.colwise().sum().transpose();
  values.by_rho(points, Eigen::all) = sum.by_rho.transpose();
  if (sigma.size() > 0) values.by_sigma(points, Eigen::all) = sum.by_sigma.transpose();
}

std::string xc_library() { return std::string("libxc ") + xc_version_string(); }

}  // namespace orthowave::detail
