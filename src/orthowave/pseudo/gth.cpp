#include "orthowave/pseudo/gth.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "orthowave/pseudo/detail/spin_orbit_form.hpp"
#include "orthowave/pseudo/mesh.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave {
namespace {

/// xˡ times the series, out to where its highest term has fallen to about 1e-14.
RadialFunction sample_gaussian(int l, const GaussianSeries& series) {
  if (!(series.radius >= 1e-4 && series.radius <= 10)) {
    throw InputError(fmt::format("a GTH radius of {} is outside 0.0001 … 10 bohr", series.radius));
  }
  const double step = std::min(series.radius / 5, 0.05);
  const double reach = (8 + 0.25 * (l + 2.0 * series.coefficients.size())) * series.radius;
  RadialFunction f = uniform_mesh(l, step, std::lround(reach / step));
  for (Eigen::Index i = 0; i < f.radius.size(); ++i) {
    const double x = f.radius[i] / series.radius;
    double term = std::pow(x, l) * std::exp(-x * x / 2);
    for (const double coefficient : series.coefficients) {
      f.value[i] += coefficient * term;
      term *= x * x;
    }
  }
  return f;
}

RadialFunction gth_projector(int l, int i, double radius) {
  std::vector<double> coefficients(i + 1);
  coefficients[i] = std::sqrt(2 / (std::pow(radius, 3) * std::tgamma(l + 2 * i + 1.5)));
  return sample_gaussian(l, {radius, coefficients});
}

/// Tables pad their matrices with zeros.
Eigen::Index rows_in_use(const Eigen::MatrixXd& matrix) {
  Eigen::Index count = matrix.rows();
  while (count > 0 && matrix.row(count - 1).isZero(0)) --count;
  return count;
}

std::optional<SpinOrbitForm> spin_orbit_form(const std::vector<GthChannel>& channels) {
  SpinOrbitForm form;
  for (int l = 0; l < std::ssize(channels); ++l) {
    const auto& [radius, h, given] = channels[l];
    if (given.size() > 0 && (given.rows() != h.rows() || given.cols() != h.cols()))
      throw InputError("the spin-orbit terms of a GTH channel must have the size of its h");
    const Eigen::MatrixXd k = given.size() > 0 ? given : Eigen::MatrixXd(0 * h);
    const Eigen::Index count = std::max(rows_in_use(h), rows_in_use(k));
    std::vector<RadialFunction> projectors;
    for (int i = 0; i < count; ++i) projectors.push_back(gth_projector(l, i, radius));
    detail::add_channel(projectors, h.topLeftCorner(count, count), k.topLeftCorner(count, count),
                        form);
  }
  return form.momenta.isZero(0) ? std::nullopt : std::optional(std::move(form));
}

}  // namespace

Pseudopotential gth_pseudopotential(const GthParameters& parameters) {
  Pseudopotential pseudo;
  pseudo.element = parameters.element;
  pseudo.valence = parameters.valence;
  pseudo.core_radius = parameters.local.radius;
  pseudo.short_range = sample_gaussian(0, parameters.local);
  if (!parameters.core_density.coefficients.empty()) {
    pseudo.core_density = sample_gaussian(0, parameters.core_density);
  }
  for (int l = 0; l < std::ssize(parameters.channels); ++l) {
    const auto& [radius, h, k] = parameters.channels[l];
    const Eigen::Index count = rows_in_use(h);
    for (int i = 0; i < count; ++i) pseudo.projectors.push_back(gth_projector(l, i, radius));
    const Eigen::Index total = std::ssize(pseudo.projectors);
    pseudo.coupling.conservativeResizeLike(Eigen::MatrixXd::Zero(total, total));
    pseudo.coupling.bottomRightCorner(count, count) = h.topLeftCorner(count, count);
  }
  pseudo.spin_orbit = spin_orbit_form(parameters.channels);
  return pseudo;
}

}  // namespace orthowave
