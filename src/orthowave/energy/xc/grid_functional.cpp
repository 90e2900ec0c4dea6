#include "orthowave/energy/xc/grid_functional.hpp"
#include "orthowave/energy/xc/signed_density.hpp"

#include <algorithm>
#include <utility>

namespace orthowave::detail {
namespace {

/// Points that are evaluated together, in the cache.
constexpr Index batch = 512;

/// Calls visit(i, i·G_axis) for each component.
template <class Visit>
void for_each_slope(const FieldBasis& basis, int axis, const Visit& visit) {
  const Vector3 row = basis.cell().reciprocal().row(axis);
  parallel_ranges(basis.size(), light_work, [&](Range part) {
    for (Index i = part.first; i < part.end(); ++i) {
      const Miller& m = basis.miller()[i];
      visit(i, Complex(0, row[0] * m[0] + row[1] * m[1] + row[2] * m[2]));
    }
  });
}

}  // namespace

GridFunctional::GridFunctional(const FieldBasis& basis, const std::string& name, int spins,
                               Components core_density, Communicator ranks)
    : basis_(basis),
      ranks_(std::move(ranks)),
      functional_(name, spins),
      single_form_(functional_.in_single_precision()),
      core_components_(std::move(core_density)) {
  if (core_components_.size() > 0) core_density_ = basis.synthesize(core_components_);
  if (spins == 1 && !functional_.uses_gradient()) lda_table_.emplace(functional_);
  if (spins == 1 && functional_.uses_gradient() && !functional_.has_vector_form())
    gga_table_.emplace(functional_);
  if (functional_.uses_gradient()) gradient_.resize(basis.grid().size(), 3 * spins);
}

double GridFunctional::add_potential(const Density& density, Potential potential,
                                     Precision precision) const {
  const double volume = basis_.grid().volume_element();
  if (precision == Precision::single && lda_table_)
    return volume * from_lda_table(density, potential);
  if (precision == Precision::single && gga_table_)
    return volume * from_gga_table(density, potential);
  return volume * from_batches(density, potential, precision);
}

double GridFunctional::from_lda_table(const Density& density, Potential potential) const {
  return parallel_sum(density.rows(), light_work, [&](Range points) {
    double energy = 0;
    for (Index i = points.first; i < points.end(); ++i) {
      energy += lda_table_->add_potential(whole_density(density, i, 0), potential(i, 0));
    }
    return energy;
  });
}

double GridFunctional::from_gga_table(const Density& density, Potential potential) const {
  fill_gradient(density);
  const double total = parallel_sum(density.rows(), light_work, [&](Range points) {
    double energy = 0;
    for (Index i = points.first; i < points.end(); ++i) {
      const double rho = whole_density(density, i, 0);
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

double GridFunctional::from_batches(const Density& density, Potential potential,
                                    Precision precision) const {
  // The vector form takes less time than a sum over the ranks would.
  const Communicator ranks =
      precision == Precision::single && functional_.has_vector_form() ? Communicator() : ranks_;
  if (functional_.uses_gradient()) fill_gradient(density);
  if (!ranks.is_root()) potential = 0;  // so that the sum below counts its old content once

  // Threads and ranks take batches in turn, which shares the vacuum out evenly.
  const Index threads = available_threads();
  const double energy = parallel_sum(threads, 1, [&](Range thread) {
    double sum = 0;
    for (Index n = 0; n * batch < density.rows(); ++n) {
      if (n / 8 / ranks.size() % threads != thread.first) continue;
      const Range points{n * batch, std::min(batch, density.rows() - n * batch)};
      if (n / 8 % ranks.size() == ranks.rank()) {
        sum += evaluate_batch(precision == Precision::single ? single_form_ : functional_, density,
                              points, potential);
      } else if (functional_.uses_gradient()) {
        gradient_.middleRows(points.first, points.size) = 0;
      }
    }
    return sum;
  });
  // The divergence is linear, so each rank may take that of its own points.
  if (functional_.uses_gradient()) subtract_divergence(potential);
  ranks.sum({potential.data(), potential.data() + potential.size()});
  return ranks.sum(energy);
}

double GridFunctional::evaluate_batch(const Functional& functional, const Density& density,
                                      Range points, Potential potential) const {
  const Index spins = density.cols();
  const Index axes = functional.uses_gradient() ? 3 : 0;
  const auto slope = [&](Index s, Index axis) {
    return gradient_.col(3 * s + axis).segment(points.first, points.size);
  };
  Eigen::ArrayXXd rho = density.middleRows(points.first, points.size);
  Eigen::ArrayXXd sigma = Eigen::ArrayXXd::Zero(points.size, axes > 0 ? 2 * spins - 1 : 0);
  for (Index s = 0; s < spins; ++s) {
    if (has_core()) rho.col(s) += core_density_.segment(points.first, points.size);
    for (Index t = s; t < spins; ++t) {
      for (Index axis = 0; axis < axes; ++axis) sigma.col(s + t) += slope(s, axis) * slope(t, axis);
    }
  }

  const Functional::Values values = evaluate_signed(functional, rho, sigma);
  potential.middleRows(points.first, points.size) += values.by_rho;
  const auto by_sigma = [&](Index column) { return values.by_sigma.col(column); };
  for (Index axis = 0; axis < axes && spins == 1; ++axis) slope(0, axis) *= 2 * by_sigma(0);
  for (Index axis = 0; axis < axes && spins == 2; ++axis) {
    const Eigen::ArrayXd up = slope(0, axis);
    slope(0, axis) = 2 * by_sigma(0) * up + by_sigma(1) * slope(1, axis);
    slope(1, axis) = 2 * by_sigma(2) * slope(1, axis) + by_sigma(1) * up;
  }
  return values.energy.sum();
}

void GridFunctional::fill_gradient(const Density& density) const {
  derivative_.resize(basis_.size());
  for (Index s = 0; s < density.cols(); ++s) {
    basis_.analyze(density.col(s), components_);
    for (int axis = 0; axis < 3; ++axis) {
      for_each_slope(basis_, axis, [&](Index i, Complex slope) {
        derivative_[i] =
            slope * (has_core() ? components_[i] + core_components_[i] : components_[i]);
      });
      basis_.synthesize(derivative_, gradient_.col(3 * s + axis));
    }
  }
}

void GridFunctional::subtract_divergence(Potential potential) const {
  for (Index s = 0; s < potential.cols(); ++s) {
    for (int axis = 0; axis < 3; ++axis) {
      basis_.analyze(gradient_.col(3 * s + axis), components_);
      for_each_slope(basis_, axis, [&](Index i, Complex slope) {
        derivative_[i] = (axis > 0 ? derivative_[i] : 0) - slope * components_[i];
      });
    }
    basis_.add_to(derivative_, potential.col(s));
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
