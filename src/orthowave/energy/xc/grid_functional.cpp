#include "orthowave/energy/xc/grid_functional.hpp"
#include "orthowave/energy/xc/signed_density.hpp"

#include <algorithm>
#include <utility>

namespace orthowave::detail {
namespace {

/// Below this density a point counts as empty. A GGA would only amplify rounding errors there.
constexpr double vacuum_density = 1e-12;

/// The components of ∂f/∂r_axis.
Components derivative_of(const FieldBasis& basis, const Components& f, int axis) {
  Components derivative(f.size());
  parallel_ranges(f.size(), light_work, [&](Range part) {
    for (Index i = part.first; i < part.end(); ++i) {
      derivative[i] = std::complex(0.0, basis.vector(i)[axis]) * f[i];
    }
  });
  return derivative;
}

}  // namespace

GridFunctional::GridFunctional(const FieldBasis& basis, const std::string& name, int spins,
                               Field core_density, Communicator ranks)
    : basis_(basis),
      ranks_(std::move(ranks)),
      functional_(name, spins),
      core_density_(std::move(core_density)) {
  if (spins == 1 && !functional_.uses_gradient()) lda_table_.emplace(functional_);
  if (spins == 1 && functional_.uses_gradient()) gga_table_.emplace(functional_);
  if (functional_.uses_gradient()) gradient_.resize(basis.grid().size(), 3 * spins);
}

double GridFunctional::add_potential(const Density& density, Potential potential,
                                     Precision precision) const {
  const double volume = basis_.grid().volume_element();
  if (precision == Precision::single && lda_table_)
    return volume * from_lda_table(density, potential);
  if (precision == Precision::single && gga_table_)
    return volume * from_gga_table(density, potential);
  return volume * from_libxc(density, potential);
}

double GridFunctional::from_lda_table(const Density& density, Potential potential) const {
  return parallel_sum(density.rows(), light_work, [&](Range points) {
    double energy = 0;
    for (Index i = points.first; i < points.end(); ++i) {
      energy += lda_table_->add_potential(density(i, 0) + (has_core() ? core_density_[i] : 0),
                                          potential(i, 0));
    }
    return energy;
  });
}

double GridFunctional::from_gga_table(const Density& density, Potential potential) const {
  fill_gradient(density);
  const double total = parallel_sum(density.rows(), light_work, [&](Range points) {
    double energy = 0;
    for (Index i = points.first; i < points.end(); ++i) {
      const double rho = density(i, 0) + (has_core() ? core_density_[i] : 0);
      auto slope = gradient_.block<1, 3>(i, 0);
      const auto point = std::abs(rho) > vacuum_density
                             ? (*gga_table_)(std::abs(rho), slope.square().sum())
                             : GgaTable::Point();
      const double sign = std::copysign(1.0, rho);
      energy += sign * point.energy;
      potential(i, 0) += point.by_rho;
      slope *= 2 * sign * point.by_sigma;
    }
    return energy;
  });
  subtract_divergence(potential);
  return total;
}

double GridFunctional::from_libxc(const Density& density, Potential potential) const {
  if (functional_.uses_gradient()) fill_gradient(density);
  if (!ranks_.is_root()) potential = 0;  // so that the sum below counts its old content once

  // Threads and ranks take batches in turn, which shares the vacuum out evenly.
  constexpr Index batch = 512;
  const Index threads = available_threads();
  const double energy = parallel_sum(threads, 1, [&](Range thread) {
    double sum = 0;
    for (Index n = 0; n * batch < density.rows(); ++n) {
      if (n / ranks_.size() % threads != thread.first) continue;
      const Range points{n * batch, std::min(batch, density.rows() - n * batch)};
      if (n % ranks_.size() == ranks_.rank()) {
        sum += evaluate_points(density, points, potential);
      } else if (functional_.uses_gradient()) {
        gradient_.middleRows(points.first, points.size) = 0;
      }
    }
    return sum;
  });
  // The divergence is linear, so each rank may take that of its own points.
  if (functional_.uses_gradient()) subtract_divergence(potential);
  ranks_.sum({potential.data(), potential.data() + potential.size()});
  return ranks_.sum(energy);
}

double GridFunctional::evaluate_points(const Density& density, Range points,
                                       Potential potential) const {
  const Index spins = density.cols();
  Eigen::ArrayXXd all = density.middleRows(points.first, points.size);
  if (has_core()) all.colwise() += core_density_.segment(points.first, points.size);
  std::vector<Index> filled;
  for (Index i = 0; i < points.size; ++i) {
    if (all.row(i).abs().sum() > vacuum_density) filled.push_back(i);
  }
  const Eigen::ArrayXXd rho = all(filled, Eigen::all).transpose();

  // σ_(s+t) = ∇ρ_s·∇ρ_t
  Eigen::ArrayXXd slopes;
  Eigen::ArrayXXd sigma;
  if (functional_.uses_gradient()) {
    slopes = gradient_.middleRows(points.first, points.size)(filled, Eigen::all).transpose();
    gradient_.middleRows(points.first, points.size) = 0;
    sigma.resize(2 * spins - 1, rho.cols());
    for (Index s = 0; s < spins; ++s) {
      for (Index t = s; t < spins; ++t) {
        sigma.row(s + t) =
            (slopes.middleRows<3>(3 * s) * slopes.middleRows<3>(3 * t)).colwise().sum();
      }
    }
  }

  const Functional::Values values = evaluate_signed(functional_, rho, sigma);
  for (Index n = 0; n < rho.cols(); ++n) {
    const Index point = points.first + filled[n];
    for (Index s = 0; s < spins; ++s) {
      potential(point, s) += values.by_rho(s, n);
      for (Index t = 0; t < spins && functional_.uses_gradient(); ++t) {
        gradient_.block<1, 3>(point, 3 * s) +=
            (s == t ? 2 : 1) * values.by_sigma(s + t, n) * slopes.block<3, 1>(3 * t, n).transpose();
      }
    }
  }
  return values.energy.sum();
}

void GridFunctional::fill_gradient(const Density& density) const {
  parallel_ranges(gradient_.rows(), light_work,
                  [&](Range part) { gradient_.middleRows(part.first, part.size) = 0; });
  for (Index s = 0; s < density.cols(); ++s) {
    const Components total = has_core() ? basis_.analyze(density.col(s) + core_density_)
                                        : basis_.analyze(density.col(s));
    for (int axis = 0; axis < 3; ++axis) {
      basis_.add_to(derivative_of(basis_, total, axis), gradient_.col(3 * s + axis));
    }
  }
}

void GridFunctional::subtract_divergence(Potential potential) const {
  for (Index s = 0; s < potential.cols(); ++s) {
    Components sum = Components::Zero(basis_.size());
    for (int axis = 0; axis < 3; ++axis) {
      sum -= derivative_of(basis_, basis_.analyze(gradient_.col(3 * s + axis)), axis);
    }
    basis_.add_to(sum, potential.col(s));
  }
}

// Ωσ_αβ = δ_αβ·(E − ∫v·ρ_valence) − ∫(∂e/∂∂_αρ)·∂_βρ
Matrix3 GridFunctional::stress(const Density& density, SpinField& potential) const {
  const Grid& grid = basis_.grid();
  if (functional_.uses_gradient()) fill_gradient(density);
  const Eigen::ArrayXXd slopes = gradient_;
  potential.setZero(density.rows(), density.cols());
  const double energy = add_potential(density, potential, Precision::full);

  Matrix3 stress = Matrix3::Zero();
  for (Index column = 0; column < slopes.cols(); ++column) {
    for (int beta = 0; beta < 3; ++beta) {
      stress(column % 3, beta) -=
          grid.integral(gradient_.col(column), slopes.col(column / 3 * 3 + beta));
    }
  }
  ranks_.sum({stress.data(), 9});
  stress.diagonal().array() += energy - (potential * density).sum() * grid.volume_element();
  return stress / grid.cell.volume();
}

}  // namespace orthowave::detail
