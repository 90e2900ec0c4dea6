#include "orthowave/energy/xc/nonlocal_functional.hpp"

#include "orthowave/energy/xc/jet.hpp"
#include "orthowave/energy/xc/meta_forms.hpp"

namespace orthowave::detail {
namespace {

constexpr double rvv10_b = 6.3, rvv10_c = 0.0093;

/// Rises like q, and ends at `largest`.
template <class T>
T saturated(const T& q, double largest) {
  const T x = min((1 / largest) * q, 10);
  T series = x.affine(1.0 / 12, 1.0 / 11);
  for (int m = 10; m >= 1; --m) series = 1.0 / m + x * series;
  return largest * (1 - exp(-1 * x * series));
}

/// The exchange part of q, for a density without spin.
template <class T>
T exchange_q(NonlocalPart part, const T& n, const T& sigma) {
  const T fermi = cbrt(3 * pi * pi * n);
  return fermi + ((part == NonlocalPart::df1 ? 0.8491 : 1.887) / 36) * sigma / (fermi * square(n));
}

/// `sigma` is |∇ρ|² of each spin, or for rVV10 that of both in its first entry.
template <class T>
T local_q(NonlocalPart part, const std::vector<T>& rho, const std::vector<T>& sigma, const T& n,
          double largest) {
  if (part == NonlocalPart::rvv10)
    return sqrt(rvv10_c * square(sigma[0] / square(n)) + (4 * pi / 3) * n) /
           ((1.5 * pi * rvv10_b) * sqrt(cbrt((1 / (9 * pi)) * n)));
  const T rs = std::cbrt(0.75 / pi) / cbrt(n);
  if (rho.size() == 1)
    return exchange_q(part, n, sigma[0]) - (4 * pi / 3) * meta::Gas<T>(rs, 0).energy;
  const T up = max(rho[0], vacuum_density / 2), down = max(rho[1], vacuum_density / 2),
          both = up + down;
  const auto of_spin = [&](const T& own, const T& slope) {
    return own * saturated(exchange_q(part, 2 * own, 4 * slope), 4 * largest);
  };
  return (of_spin(up, sigma[0]) + of_spin(down, sigma[1])) / both -
         (4 * pi / 3) * meta::Gas<T>(rs, meta::Spin<T>(2 * up / both, 2 * down / both)).energy;
}

}  // namespace

NonlocalFunctional::NonlocalFunctional(const FieldBasis& basis, const Model& model, int spins,
                                       const Cores& cores, const Communicator& /*ranks*/)
    : basis_(basis),
      part_(nonlocal_part_of(model.xc).value()),
      spins_(spins),
      kernel_(NonlocalKernel::of(part_)),
      fields_(basis, {cores.charge, {}}, spins, true, false),
      thetas_(basis.size(), NonlocalKernel::size) {}

// The variables are ρ of each spin, and then their σ.
template <int count, class Body>
void NonlocalFunctional::for_each_stretch(const Body& body) const {
  using T = Jet<double, count>;
  const Index size = fields_.values.rows();
  parallel_for((size + T::width - 1) / T::width, [&](Index stretch) {
    const Index first = stretch * T::width, points = std::min<Index>(T::width, size - first);
    const auto variable = [&](int number, const auto& values) {
      T x;
      x.value.setOnes();
      x.value.head(points) = values;
      for (int v = 0; v < count; ++v) x.slopes[v].setConstant(v == number ? 1 : 0);
      return x;
    };
    const auto slopes = [&](int spin) { return fields_.slopes.block(first, 3 * spin, points, 3); };
    std::vector<T> rho, sigma;
    for (int s = 0; s < spins_; ++s) {
      rho.push_back(variable(s, fields_.values.col(s).segment(first, points)));
      const double of_other = part_ == NonlocalPart::rvv10 && spins_ == 2 ? 1 : 0;
      sigma.push_back(variable(
          spins_ + s, (slopes(s) + of_other * slopes(spins_ - 1 - s)).square().rowwise().sum()));
    }
    const T n = max(spins_ == 1 ? rho[0] : rho[0] + rho[1], vacuum_density);
    const T q =
        max(saturated(local_q(part_, rho, sigma, n, kernel_.largest_q()), kernel_.largest_q()),
            kernel_.least_q());
    // ρ/κ^(3/2), which is faded out to keep its slope finite.
    const auto of_rvv10 = [&] {
      return (std::pow(9 * pi, 0.25) / std::pow(1.5 * pi * rvv10_b, 1.5)) * n /
             sqrt(sqrt(1e-8 + n));
    };
    body(first, points, q, part_ == NonlocalPart::rvv10 ? of_rvv10() : n);
  });
}

double NonlocalFunctional::convolve(Matrix3* of_kernel) const {
  using Pairs = Eigen::Matrix<double, NonlocalKernel::size, 2>;  // real and imaginary parts
  const double scale = 1 / static_cast<double>(basis_.grid().size());
  std::vector<Matrix3> stresses(thread_count(), Matrix3::Zero());
  const double energy = parallel_sum(basis_.size(), 256, [&](Range part) {
    double sum = 0;
    for (Index i = part.first; i < part.end(); ++i) {
      Pairs theta;
      theta << scale * thetas_.row(i).real().transpose(), scale * thetas_.row(i).imag().transpose();
      const double k = std::sqrt(basis_.squared()[i]);
      // G = 0 has no partner.
      const Pairs image = kernel_.at(k).lazyProduct(theta) * (i == 0 ? 0.5 : 1);
      sum += theta.cwiseProduct(image).sum();
      for (int alpha = 0; alpha < NonlocalKernel::size; ++alpha)
        thetas_(i, alpha) = {image(alpha, 0), image(alpha, 1)};
      if (of_kernel && i > 0)
        stresses[thread_index()] -=
            theta.cwiseProduct(kernel_.at(k, true).lazyProduct(theta)).sum() / k *
            basis_.vector(i) * basis_.vector(i).transpose();
    }
    return sum;
  });
  for (std::size_t t = 0; of_kernel && t < stresses.size(); ++t) *of_kernel += stresses[t];
  return basis_.cell().volume() * energy;
}

template <int count>
double NonlocalFunctional::differentiate(Matrix3* of_kernel) const {
  const Index size = fields_.values.rows();
  Eigen::ArrayXd q(size), w(size), by_q = Eigen::ArrayXd::Zero(size), by_w = by_q, field(size);
  std::vector<std::uint8_t> intervals(size);
  for_each_stretch<count>([&](Index first, Index points, const auto& of_q, const auto& of_w) {
    q.segment(first, points) = of_q.value.head(points);
    w.segment(first, points) = of_w.value.head(points);
    for (Index i = first; i < first + points; ++i)
      intervals[i] = static_cast<std::uint8_t>(kernel_.interval_of(q[i]));
  });
  const auto for_each_point = [&](int alpha, const auto& body) {
    std::array<Eigen::Array4d, NonlocalKernel::size - 1> splines;
    for (int i = 0; i < std::ssize(splines); ++i) splines[i] = kernel_.spline(alpha, i);
    parallel_ranges(size, light_work, [&](Range part) {
      for (Index i = part.first; i < part.end(); ++i)
        body(i, kernel_.place_of(q[i], intervals[i]), splines[intervals[i]]);
    });
  };
  const auto transform = basis_.transform<double>();
  for (int alpha = 0; alpha < NonlocalKernel::size; ++alpha) {
    for_each_point(alpha, [&](Index i, const auto& place, const auto& spline) {
      field[i] = w[i] * (place.factors * spline).sum();
    });
    transform->from_ordered(field.data(), &thetas_(0, alpha));
  }
  const double energy = convolve(of_kernel);
  for (int alpha = 0; alpha < NonlocalKernel::size; ++alpha) {
    transform->to_ordered(&thetas_(0, alpha), false, field.data());
    for_each_point(alpha, [&](Index i, const auto& place, const auto& spline) {
      by_w[i] += field[i] * (place.factors * spline).sum();
      by_q[i] += field[i] * w[i] * (place.slopes * spline).sum();
    });
  }

  // rVV10 adds βρ, which makes its energy vanish in a uniform gas.
  const double beta =
      part_ == NonlocalPart::rvv10 ? std::pow(3 / (rvv10_b * rvv10_b), 0.75) / 32 : 0;
  const double of_beta = beta * fields_.values.sum() * basis_.grid().volume_element();
  for_each_stretch<count>([&](Index first, Index points, const auto& of_q, const auto& of_w) {
    const auto derivative = [&](int v) -> Eigen::ArrayXd {
      return by_q.segment(first, points) * of_q.slopes[v].head(points) +
             by_w.segment(first, points) * of_w.slopes[v].head(points);
    };
    auto slopes = fields_.slopes.middleRows(first, points);
    const bool sees_sum = part_ == NonlocalPart::rvv10 && spins_ == 2;
    if (sees_sum) slopes.rightCols(3) = slopes.leftCols(3) += slopes.rightCols(3);
    for (int s = 0; s < spins_; ++s) {
      fields_.values.col(s).segment(first, points) = derivative(s) + beta;
      slopes.middleCols(3 * s, 3).colwise() *= 2 * derivative(sees_sum ? spins_ : spins_ + s);
    }
  });
  return energy + of_beta;
}

double NonlocalFunctional::evaluate(const Densities& densities, Potentials& potentials,
                                    Matrix3* of_kernel) const {
  fields_.load(densities);
  const double energy = spins_ == 1 ? differentiate<2>(of_kernel) : differentiate<4>(of_kernel);
  fields_.add_potentials_to(potentials);
  return energy;
}

double NonlocalFunctional::add_potentials(const Densities& densities, Potentials& potentials,
                                          Precision /*precision*/) const {
  return evaluate(densities, potentials, nullptr);
}

Matrix3 NonlocalFunctional::stress(const Densities& densities, Potentials& potentials) const {
  fields_.load(densities);
  const Eigen::ArrayXXd gradients = fields_.slopes;
  Matrix3 of_kernel = Matrix3::Zero();
  const double energy = evaluate(densities, potentials, &of_kernel);
  return of_kernel + fields_.stress(gradients, densities, potentials, energy, {});
}

}  // namespace orthowave::detail
