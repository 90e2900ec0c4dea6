#include "orthowave/energy/exchange/fock_operator.hpp"

#include "orthowave/parallel/column_exchange.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

/// An orbital that is emptier than this is left out of the sum.
constexpr double negligible_fraction = 1e-9;

/// The orbitals ψ that each thread holds on the grid at once.
constexpr Index held_by_thread = 4;

}  // namespace

// ψ(Rx + t) has the coefficient c_m·e^(2πi(k + m)·t) at Rᵀ(k + m).
template <class Real>
FockOperator<Real>::FockOperator(const System& system)
    : blocks_(system.blocks),
      interaction_(system),
      order_(interaction_.grid.shape),
      of_pairs_(LaneTransform<Real>::make(interaction_.grid.shape, interaction_.waves)) {
  std::vector<std::vector<Miller>> spheres;
  for (Index k = 0; k < std::ssize(blocks_.kpoints()); ++k) {
    const Index b = k - blocks_[0].index;
    const bool is_mine = b >= 0 && b < blocks_.size();
    spheres.push_back(blocks_.world().concatenate<Miller>(is_mine ? blocks_[b].waves->local_miller()
                                                                  : std::span<const Miller>()));
  }
  for (const WholeZone::Point& point : interaction_.zone.points) {
    std::vector<Miller> waves = spheres[point.source];
    ArrayOf<Value>& phases = phases_.emplace_back(waves.size());
    for (Index row = 0; row < phases.size(); ++row) {
      const Vector3 m = as_vector(waves[row]);
      phases[row] = Value(
          std::polar(1.0, 2 * pi * (blocks_.kpoints()[point.source].k + m).dot(point.translation)));
      const Vector3 turned = (point.is_reversed ? -1 : 1) * (point.rotation.transpose() * m);
      for (int axis = 0; axis < 3; ++axis)
        waves[row][axis] = static_cast<int>(std::lround(turned[axis]));
    }
    of_points_.push_back(LaneTransform<Real>::make(interaction_.grid.shape, waves));
  }
}

template <class Real>
void FockOperator<Real>::set_orbitals(const std::function<Matrix<Value>(Index b)>& x,
                                      const BlockValues& electrons) {
  fractions_ = blocks_.from_all_groups(electrons);
  orbitals_.resize(blocks_.total());
  for (int index = 0; index < blocks_.total(); ++index) {
    fractions_[index] *= blocks_.spins() / (2 * blocks_.kpoint_of(index).weight);
    const Index b = index - blocks_[0].index, count = fractions_[index].size();
    Matrix<Value> mine;
    if (b >= 0 && b < blocks_.size())
      blocks_.visit(b, [&](Index /*b*/) { mine = x(b).transpose(); });
    const std::vector<Value> all =
        blocks_.world().concatenate<Value>(std::span(mine.data(), mine.size()));
    orbitals_[index] =
        Matrix<Value>::Map(all.data(), count, count > 0 ? std::ssize(all) / count : 0);
  }
}

template <class Real>
auto FockOperator<Real>::zeros() const -> Values {
  return {ArrayOf<Real>::Zero(order_.size()), ArrayOf<Real>::Zero(order_.size())};
}

template <class Real>
auto FockOperator<Real>::transform_of(Index b) const -> const Transform& {
  const std::vector<WholeZone::Point>& points = interaction_.zone.points;
  const auto own = std::ranges::find(points, blocks_[b].index % blocks_.kpoints().size(),
                                     &WholeZone::Point::source);
  return of_points_[own - points.begin()];
}

template <class Real>
template <class Work>
void FockOperator<Real>::for_each_batch(Index b, const Matrix<Value>& x, Matrix<Value>& y,
                                        const Work& work) const {
  const auto take = [&](Index offset, const View<Value>& in, Columns<Value> out) {
    const Index batch = held_by_thread * available_threads();
    for (Index first = 0; first < in.cols(); first += batch) {
      std::vector<Values> psi(std::min(batch, in.cols() - first));
      parallel_rounds(std::ssize(psi), [&](Index j) {
        psi[j] = zeros();
        transform_of(b)->to_parts(in.col(first + j).data(), psi[j].re.data(), psi[j].im.data());
      });
      work(offset + first, psi, out.middleCols(first, std::ssize(psi)));
    }
  };
  ColumnExchange<Value>(blocks_.group(), blocks_[b].waves->shares).run(x, take, y);
}

template <class Real>
template <class Visit>
void FockOperator<Real>::for_each_partner(Index b, std::size_t point, const Visit& visit) const {
  const WholeZone& zone = interaction_.zone;
  const std::size_t index = blocks_[b].spin * blocks_.kpoints().size() + zone.points[point].source;
  Values phi = zeros();
  for (Index i = 0; i < fractions_[index].size(); ++i) {
    if (std::abs(fractions_[index][i]) < negligible_fraction) continue;
    ArrayOf<Value> coefficients = phases_[point] * orbitals_[index].row(i).transpose().array();
    if (zone.points[point].is_reversed) coefficients = coefficients.conjugate();
    of_points_[point]->to_parts(coefficients.data(), phi.re.data(), phi.im.data());
    visit(phi, -fractions_[index][i] / zone.divisions.prod());
  }
}

template <class Real>
auto FockOperator<Real>::apply(Index b, const Matrix<Value>& x) const -> Matrix<Value> {
  Matrix<Value> y = Matrix<Value>::Zero(x.rows(), x.cols());
  if (orbitals_.empty()) return y;
  const auto points = static_cast<double>(interaction_.grid.size());
  const Vector3& k = blocks_[b].waves->k;
  for_each_batch(b, x, y, [&](Index /*first*/, const std::vector<Values>& psi, Columns<Value> out) {
    std::vector<Values> sums(psi.size());
    parallel_rounds(out.cols(), [&](Index j) { sums[j] = zeros(); });
    std::vector<Workspace> workspaces(thread_count());
    for (const std::size_t point : interaction_.zone.partners_of(k)) {
      const Eigen::ArrayXd scaled =
          interaction_.kernel(k - interaction_.zone.points[point].k) / points;
      const ArrayOf<Real> kernel = factors_for_reals<Value>(scaled.data(), scaled.size());
      for_each_partner(b, point, [&](const Values& phi, double weight) {
        const auto factor = Real(weight / (points * interaction_.grid.cell.volume()));
        parallel_rounds(out.cols(), [&](Index j) {
          add_pair(phi, psi[j], kernel, factor, workspaces[thread_index()], sums[j]);
        });
      });
    }
    parallel_rounds(out.cols(), [&](Index j) {
      transform_of(b)->from_parts(sums[j].re.data(), sums[j].im.data(), out.col(j).data());
    });
  });
  return y;
}

// A strain leaves the components of φ*ψ as they are, and changes only the kernel and the volume.
template <class Real>
Matrix3 FockOperator<Real>::stress(Index b, const Matrix<Value>& x,
                                   const Eigen::ArrayXd& electrons) const {
  const auto points = static_cast<double>(interaction_.grid.size());
  const Vector3& k = blocks_[b].waves->k;
  const auto strained = interaction_.strained_shapes();
  Matrix3 total = Matrix3::Zero();
  Matrix<Value> unused(x.rows(), x.cols());
  for_each_batch(b, x, unused, [&](Index first, const std::vector<Values>& psi, auto /*out*/) {
    std::vector<Workspace> workspaces(thread_count());
    for (const std::size_t point : interaction_.zone.partners_of(k)) {
      Eigen::ArrayXXd squares =
          Eigen::ArrayXXd::Zero(std::ssize(interaction_.waves), std::ssize(psi));
      for_each_partner(b, point, [&](const Values& phi, double weight) {
        parallel_rounds(squares.cols(), [&](Index j) {
          if (std::abs(electrons[first + j]) < negligible_fraction) return;
          Workspace& work = workspaces[thread_index()];
          make_pair(phi, psi[j], work);
          squares.col(j) +=
              weight * electrons[first + j] * work.components.abs2().template cast<double>();
        });
      });
      total += interaction_.stress(strained, k - interaction_.zone.points[point].k,
                                   squares.rowwise().sum() / (2 * points * points));
    }
  });
  blocks_.group().sum({total.data(), total.data() + total.size()});
  return total;
}

template <class Real>
void FockOperator<Real>::multiply(const Values& x, Real sign, const Values& y, Real scale,
                                  Real keep, Values& z) {
  parallel_ranges(z.re.size(), light_work, [&](Range part) {
    const Real *xr = x.re.data(), *xi = x.im.data(), *yr = y.re.data(), *yi = y.im.data();
    Real *zr = z.re.data(), *zi = z.im.data();
#pragma omp simd
    for (Index i = part.first; i < part.end(); ++i) {
      zr[i] = keep * zr[i] + scale * (xr[i] * yr[i] - sign * xi[i] * yi[i]);
      zi[i] = keep * zi[i] + scale * (xr[i] * yi[i] + sign * xi[i] * yr[i]);
    }
  });
}

template <class Real>
void FockOperator<Real>::make_pair(const Values& phi, const Values& psi, Workspace& work) const {
  if (work.components.size() == 0)
    work = {zeros(), interaction_.open_space ? zeros() : Values(),
            ArrayOf<Value>(interaction_.waves.size())};
  multiply(phi, -1, psi, 1, 0, work.pair);
  of_pairs_->from_parts(work.pair.re.data(), work.pair.im.data(), work.components.data());
}

template <class Real>
void FockOperator<Real>::add_pair(const Values& phi, const Values& psi, const ArrayOf<Real>& kernel,
                                  Real factor, Workspace& work, Values& sum) const {
  make_pair(phi, psi, work);
  Values& pair = work.pair;
  Values& potential = interaction_.open_space ? work.potential : pair;
  as_reals(work.components.data(), work.components.size()) *= kernel;
  of_pairs_->to_parts(work.components.data(), potential.re.data(), potential.im.data());
  if (interaction_.open_space) {
    add_open_space(pair.re, potential.re);
    add_open_space(pair.im, potential.im);
  }
  multiply(phi, 1, potential, factor, 1, sum);
}

template <class Real>
void FockOperator<Real>::add_open_space(const ArrayOf<Real>& pair, ArrayOf<Real>& potential) const {
  Field charge(interaction_.grid.size()), sum(interaction_.grid.size());
  order_.add_up({pair.data()}, false, charge.data());
  order_.add_up({potential.data()}, false, sum.data());
  interaction_.open_space->add_potential(charge, sum);
  order_.arrange(sum.data(), potential.data());
}

template class FockOperator<float>;
template class FockOperator<double>;

}  // namespace orthowave::detail
