#include "orthowave/energy/xc/grid_functional.hpp"

#include <algorithm>
#include <utility>

#include "orthowave/energy/xc/point_batch.hpp"

namespace orthowave::detail {
namespace {

/// Points that are evaluated together, in the cache.
constexpr Index batch = 512;

}  // namespace

GridFunctional::GridFunctional(const FieldBasis& basis, const Model& model, int spins, Cores cores,
                               Communicator ranks)
    : basis_(basis),
      ranks_(std::move(ranks)),
      spins_(spins),
      functional_(model.xc, spins, model.exchange),
      single_form_(functional_.in_single_precision()),
      cores_(std::move(cores)) {
  if (spins == 1 && !functional_.uses_gradient()) lda_table_.emplace(functional_);
  if (spins == 1 && functional_.uses_gradient() && !functional_.uses_tau() &&
      !functional_.has_vector_form())
    gga_table_.emplace(functional_);
  if (lda_table_ && has_core()) core_for_table_ = basis.synthesize(cores_.charge);
}

template <class Real>
SlopedFields<Real>& GridFunctional::fields() const {
  if (!std::holds_alternative<SlopedFields<Real>>(fields_))
    fields_.emplace<SlopedFields<Real>>(basis_, cores_, spins_, functional_.uses_gradient(),
                                        functional_.uses_tau());
  return std::get<SlopedFields<Real>>(fields_);
}

double GridFunctional::add_potentials(const Densities& densities, Potentials& potentials,
                                      Precision precision) const {
  const double volume = basis_.grid().volume_element();
  const bool single = precision == Precision::single;
  if (single && lda_table_) return volume * from_lda_table(densities.charge, potentials.charge);

  // The fast forms take less time than a sum over the ranks would.
  const bool is_fast = single && (gga_table_ || functional_.has_vector_form());
  const Communicator ranks = is_fast ? Communicator() : ranks_;
  if (!ranks.is_root())
    potentials.charge = 0,
    potentials.kinetic = 0;  // so that the sum below counts its old content once
  const auto through = [&]<class Real>(SlopedFields<Real>& mine) {
    mine.load(densities);
    const double sum =
        single && gga_table_ ? from_gga_table(fields<float>()) : from_batches(mine, ranks);
    mine.add_potentials_to(
        potentials);  // it is linear, so each rank may add that of its own points
    return sum;
  };
  const double energy = single ? through(fields<float>()) : through(fields<double>());
  for (SpinField* part : {&potentials.charge, &potentials.kinetic}) {
    if (part->size() > 0) ranks.sum({part->data(), part->data() + part->size()});
  }
  return volume * ranks.sum(energy);
}

double GridFunctional::from_lda_table(const SpinField& density, SpinField& potential) const {
  return parallel_sum(density.rows(), light_work, [&](Range points) {
    double energy = 0;
    for (Index i = points.first; i < points.end(); ++i) {
      const double core = has_core() ? core_for_table_[i] : 0;
      energy += lda_table_->add_potential(density(i, 0) + core, potential(i, 0));
    }
    return energy;
  });
}

double GridFunctional::from_gga_table(SlopedFields<float>& fields) const {
  return parallel_sum(fields.values.rows(), light_work, [&](Range points) {
    double energy = 0;
    for (Index i = points.first; i < points.end(); ++i) {
      const double rho = fields.values(i, 0);
      auto slope = fields.slopes.block<1, 3>(i, 0);
      const auto point = std::abs(rho) > vacuum_density
                             ? (*gga_table_)(std::abs(rho), slope.square().sum())
                             : GgaTable::Point();
      const double sign = std::copysign(1.0, rho);
      energy += sign * point.energy;
      fields.values(i, 0) = static_cast<float>(point.by_rho);
      slope *= static_cast<float>(2 * sign * point.by_sigma);
    }
    return energy;
  });
}

template <class Real>
double GridFunctional::from_batches(SlopedFields<Real>& fields, const Communicator& ranks) const {
  const Functional& functional = is_single<Real> ? single_form_ : functional_;
  // Threads and ranks take batches in turn, which shares the vacuum out evenly.
  const Index threads = available_threads(), size = fields.values.rows();
  return parallel_sum(threads, 1, [&](Range thread) {
    double sum = 0;
    for (Index n = 0; n * batch < size; ++n) {
      if (n / 8 / ranks.size() % threads != thread.first) continue;
      const Range points{n * batch, std::min(batch, size - n * batch)};
      auto values = fields.values.middleRows(points.first, points.size);
      auto slopes = fields.slopes.middleRows(points.first, points.size);
      if (n / 8 % ranks.size() == ranks.rank())
        sum += differentiate_in_place<Real>(functional, values, slopes).sum();
      else
        values = 0, slopes = 0;
    }
    return sum;
  });
}

Matrix3 GridFunctional::stress(const Densities& densities, Potentials& potentials) const {
  SlopedFields<double>& mine = fields<double>();
  mine.load(densities);
  const Eigen::ArrayXXd gradients = mine.slopes;
  const double energy = add_potentials(densities, potentials, Precision::full);
  return mine.stress(gradients, densities, potentials, energy, ranks_);
}

}  // namespace orthowave::detail
