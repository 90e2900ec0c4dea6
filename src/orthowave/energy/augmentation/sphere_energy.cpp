#include "orthowave/energy/augmentation/sphere_energy.hpp"

#include <Eigen/Geometry>

#include "orthowave/energy/atomic/charge_shapes.hpp"
#include "orthowave/energy/atomic/harmonics.hpp"
#include "orthowave/energy/augmentation/vector_xc.hpp"
#include "orthowave/energy/xc/point_batch.hpp"
#include "orthowave/energy/xc/signed_density.hpp"
#include "orthowave/parallel/row_algebra.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

/// The slope of the parabola through each point and its neighbours.
Eigen::ArrayXd radial_slope(const Eigen::ArrayXd& r, const Eigen::ArrayXd& f) {
  Eigen::ArrayXd slope = Eigen::ArrayXd::Zero(r.size());
  for (Index i = 1; i + 1 < r.size(); ++i) {
    const double below = r[i] - r[i - 1], above = r[i + 1] - r[i];
    slope[i] =
        (above / below * (f[i] - f[i - 1]) + below / above * (f[i + 1] - f[i])) / (below + above);
  }
  slope[0] = slope[1] + (slope[2] - slope[1]) * (r[0] - r[1]) / (r[2] - r[1]);
  return slope;
}

/// The potential of f(r)·Y_LM, by the trapezoid rule less its error at the kink.
Eigen::ArrayXd multipole_potential(const Eigen::ArrayXd& r, const Eigen::ArrayXd& spacing,
                                   const Eigen::ArrayXd& f, int l) {
  const Eigen::ArrayXd charge = spacing * r.square() * f, power = r.pow(l);
  Eigen::ArrayXd potential = -(2 * l + 1) / 12.0 * spacing.square() * f;
  double inside = 0, outside = 0;
  for (Index i = 0, j = r.size() - 1; j >= 0; ++i, --j) {
    inside += charge[i] * power[i];
    potential[i] += inside / (power[i] * r[i]);
    potential[j] += outside * power[j];
    outside += charge[j] / (power[j] * r[j]);
  }
  return 4 * pi / (2 * l + 1) * potential;
}

/// differentiate_in_place, but for pw.x's rule in a sphere without spin: where the density is
/// negative, the local part changes its sign and the gradient part does not.
Eigen::ArrayXd differentiate_in_sphere(const Functional& functional, Eigen::ArrayXXd& rho,
                                       Eigen::ArrayXXd& gradient) {
  if (rho.cols() == 4) return differentiate_noncollinear(functional, rho, gradient);
  if (rho.cols() == 2 || gradient.size() == 0 || rho.minCoeff() >= 0)
    return differentiate_in_place<double>(functional, rho, gradient);
  const Eigen::ArrayXd sign = rho.sign();
  const Functional::Values local = evaluate_signed(functional, rho, 0 * rho);
  const Eigen::ArrayXd odd = differentiate_in_place<double>(functional, rho, gradient);
  rho = local.by_rho + sign * (rho - local.by_rho);
  gradient.colwise() *= sign;
  return local.energy + sign * (odd - local.energy);
}

}  // namespace

SphereEnergy::SphereEnergy(const Pseudopotential& pseudo, Side side, const Functional& functional,
                           int spins)
    : sign_(side == Side::true_density ? 1 : -1),
      functional_(functional),
      single_form_(functional.in_single_precision()),
      multipoles_(multipole_matrix(pseudo)) {
  const PawSphere& sphere = *pseudo.sphere;
  const Eigen::ArrayXXd& waves = sign_ > 0 ? sphere.true_waves : sphere.smooth_waves;
  const Eigen::ArrayXd& r = sphere.radius;
  Index points = waves.rows();
  for (const AugmentationCharge& charge : pseudo.charges)
    points = std::max(points, charge.radial.value.size());
  points = std::min(points + 1, r.size());  // the first point outside has a slope
  radius_ = r.head(points);
  volume_ = sphere.weight * r.square();
  core_ = (sign_ > 0 ? sphere.true_core : sphere.smooth_core) / spins;
  core_slope_ = radial_slope(r, core_);

  const auto count = std::ssize(pseudo.charges);
  values_.resize(points, count);
  slopes_.resize(points, count);
  if (sign_ > 0 && sphere.small_waves.size() > 0) small_values_.setZero(points, count);
  Eigen::MatrixXd potentials(points, count);
  for (Index n = 0; n < count; ++n) {
    const auto& [i, j, charge] = pseudo.charges[n];
    Eigen::ArrayXd f = Eigen::ArrayXd::Zero(r.size());
    f.head(waves.rows()) = waves.col(i) * waves.col(j) / r.head(waves.rows()).square();
    if (sign_ < 0) f.head(charge.value.size()) += charge.value;
    if (small_values_.size() > 0) {
      small_values_.col(n).head(waves.rows()) =
          sphere.small_waves.col(i) * sphere.small_waves.col(j) / r.head(waves.rows()).square();
      f.head(points) += small_values_.col(n).array();
    }
    momenta_.push_back(charge.l);
    values_.col(n) = f.head(points);
    slopes_.col(n) = radial_slope(r, f).head(points);
    potentials.col(n) =
        (sphere.spacing * r.square()).head(points) *
        multipole_potential(radius_, sphere.spacing.head(points), f.head(points), charge.l);
  }
  coulomb_ = RowAlgebra<double>().overlap(values_, potentials);
  set_angles(std::ranges::max(momenta_));
  of_core_ = energy_of_core(spins);
}

// The rule has pw.x's degree.
void SphereEnergy::set_angles(int most_l) {
  const SphereRule rule(most_l == 0 ? 0 : 3 * most_l + (functional_.uses_gradient() ? 2 : 0));
  solid_angles_ = rule.weights;
  directions_ = rule.directions;
  angular_[0] = solid_harmonics(most_l, rule.directions).transpose();
  angular_[1] = angular_[2] = 0 * angular_[0];
  for (int axis = 0; axis < 3; ++axis) {
    const Eigen::MatrixXd slopes = solid_harmonics(most_l, rule.directions, axis).transpose();
    for (Index d = 0; d < slopes.cols(); ++d) {
      const Vector3 outward = rule.directions.col(d);
      const Vector3 east = Vector3(-outward.y(), outward.x(), 0).normalized();
      angular_[1].col(d) += east.cross(outward)[axis] * slopes.col(d);
      angular_[2].col(d) += east[axis] * slopes.col(d);
    }
  }
  for (int i = 0; i < 3; ++i) adjoints_[i] = angular_[i].transpose();
}

// The core's xc energy beyond the points, and the constant that gives the zero of pw.x's energies.
double SphereEnergy::energy_of_core(int spins) const {
  const Eigen::ArrayXXd rho = core_.replicate(1, spins);
  const Eigen::ArrayXXd sigma =
      core_slope_.square().replicate(1, functional_.uses_gradient() ? 2 * spins - 1 : 0);
  const Eigen::ArrayXd energies = volume_ * evaluate_signed(functional_, rho, sigma).energy;
  return 4 * pi *
         (energies.tail(core_.size() - radius_.size()).sum() +
          (volume_ * functional_.excess_in_pw_x(rho.max(0), sigma)).sum());
}

double SphereEnergy::evaluate(const Eigen::MatrixXd& occupancies, Eigen::MatrixXd& derivatives,
                              Precision precision) const {
  const Index spins = occupancies.cols();
  Eigen::MatrixXd listed = RowAlgebra<double>::product(multipoles_, occupancies);
  Factors factors(spins, Eigen::MatrixXd::Zero(values_.cols(), angular_[0].rows())),
      slopes = factors;
  const auto for_each_factor = [&](const auto& visit) {
    for (Index s = 0; s < spins; ++s) {
      for (Index n = 0, row = 0; n < values_.cols(); ++n) {
        for (int l = momenta_[n], lm = l * l; lm <= l * l + 2 * l; ++lm)
          visit(listed(row++, s), s, n, lm);
      }
    }
  };
  for_each_factor([&](double entry, Index s, Index n, int lm) { factors[s](n, lm) = entry; });

  double energy = of_core_ + add_hartree(factors, slopes);
  const Index batch =
      std::max<Index>(8, 1024 / solid_angles_.size());  // radii whose points stay in the cache
  for (Index first = 0; first < radius_.size(); first += batch)
    energy += add_xc(precision == Precision::single ? single_form_ : functional_,
                     {first, std::min(batch, radius_.size() - first)}, factors, slopes);

  for_each_factor(
      [&](double& entry, Index s, Index n, int lm) { entry = sign_ * slopes[s](n, lm); });
  derivatives = RowAlgebra<double>().overlap(multipoles_, listed);
  return sign_ * energy;
}

double SphereEnergy::add_hartree(const Factors& factors, Factors& slopes) const {
  const Eigen::MatrixXd total = factors.size() == 2 ? factors[0] + factors[1] : factors[0];
  const Eigen::MatrixXd potential = RowAlgebra<double>::product(coulomb_, total);
  slopes[0] += potential;
  if (factors.size() == 2) slopes[1] += potential;
  return total.cwiseProduct(potential).sum() / 2;
}

void SphereEnergy::mirror_small_spins(Range points, const Factors& factors, bool goes_back,
                                      Eigen::ArrayXXd& field, Factors& slopes) const {
  using Algebra = RowAlgebra<double>;
  if (factors.size() != 4 || small_values_.size() == 0) return;
  const Eigen::MatrixXd small = small_values_.middleRows(points.first, points.size);
  const auto column = [&](int axis) {
    return Eigen::MatrixXd::Map(&field(0, 1 + axis), points.size, directions_.cols());
  };
  const auto along = [&](int axis, Eigen::MatrixXd values) {
    values.array().rowwise() *= directions_.row(axis).array();
    return values;
  };
  Eigen::MatrixXd outward = 0 * column(0);
  for (int axis = 0; axis < 3; ++axis)
    outward -=
        2 * along(axis, goes_back ? Eigen::MatrixXd(column(axis))
                                  : Algebra::product(Algebra::product(small, factors[1 + axis]),
                                                     angular_[0]));
  for (int axis = 0; axis < 3; ++axis) {
    if (goes_back)
      slopes[1 + axis] +=
          Algebra().overlap(small, Algebra::product(along(axis, outward), adjoints_[0]));
    else
      column(axis) += along(axis, outward);
  }
}

// Arrays here are (radius, direction).
double SphereEnergy::add_xc(const Functional& functional, Range points, const Factors& factors,
                            Factors& slopes) const {
  using Algebra = RowAlgebra<double>;
  const auto here = [&](const auto& of_points) {
    return of_points.middleRows(points.first, points.size);
  };
  const Index spins = std::ssize(factors), directions = solid_angles_.size(),
              size = points.size * directions;
  const Index axes = functional.uses_gradient() ? 3 : 0;
  const auto column = [&](Eigen::ArrayXXd& of, Index which) {
    return Eigen::MatrixXd::Map(&of(0, which), points.size, directions);
  };

  Eigen::ArrayXXd rho(size, spins), gradient(size, axes * spins);
  for (Index s = 0; s < spins; ++s) {
    const Eigen::MatrixXd radial = Algebra::product(here(values_), factors[s]);
    Algebra::multiply(radial, angular_[0], column(rho, s));
    const double of_core = spins < 4 ? 1 : s == 0 ? 2 : 0;
    column(rho, s).colwise() += of_core * here(core_).matrix();
    if (axes == 0) continue;
    Algebra::multiply(Algebra::product(here(slopes_), factors[s]), angular_[0],
                      column(gradient, 3 * s));
    column(gradient, 3 * s).colwise() += of_core * here(core_slope_).matrix();
    const Eigen::MatrixXd over_radius = radial.array().colwise() / here(radius_);
    for (const int axis : {1, 2})
      Algebra::multiply(over_radius, angular_[axis], column(gradient, 3 * s + axis));
  }

  mirror_small_spins(points, factors, false, rho, slopes);
  const Eigen::MatrixXd volumes =
      here(volume_).matrix().lazyProduct(solid_angles_.matrix().transpose());
  const Eigen::Map<const Eigen::ArrayXd> weights(volumes.data(), size);
  const double energy = (weights * differentiate_in_sphere(functional, rho, gradient)).sum();
  rho.colwise() *= weights;
  gradient.colwise() *= weights;
  mirror_small_spins(points, factors, true, rho, slopes);

  for (Index s = 0; s < spins; ++s) {
    Eigen::MatrixXd by_radial = Algebra::product(column(rho, s), adjoints_[0]);
    for (Index axis = 1; axis < axes; ++axis)
      by_radial.array() +=
          Algebra::product(column(gradient, 3 * s + axis), adjoints_[axis]).array().colwise() /
          here(radius_);
    slopes[s] += Algebra().overlap(here(values_), by_radial);
    if (axes > 0)
      slopes[s] +=
          Algebra().overlap(here(slopes_), Algebra::product(column(gradient, 3 * s), adjoints_[0]));
  }
  return energy;
}

}  // namespace orthowave::detail
