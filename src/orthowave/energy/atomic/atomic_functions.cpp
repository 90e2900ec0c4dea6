#include "orthowave/energy/atomic/atomic_functions.hpp"

#include <cmath>
#include <map>

#include "orthowave/energy/atomic/harmonics.hpp"
#include "orthowave/energy/atomic/phases.hpp"

namespace orthowave::detail {
namespace {

/// Makes the profiles at some wave vectors, with each harmonic worked out once.
class Profiler {
 public:
  Profiler(const PlaneWaves& waves, Range rows, int most_l, std::optional<int> axis)
      : vectors_(waves.vectors.middleCols(rows.first, rows.size)),
        length_((2 * waves.kinetic.segment(rows.first, rows.size)).sqrt()),
        scale_(1 / std::sqrt(waves.cell.volume())),
        axis_(axis),
        harmonics_(solid_harmonics(most_l, vectors_)) {
    if (axis) slopes_ = solid_harmonics(most_l, vectors_, axis);
  }

  /// Writes a column for each m, from number `column` on.
  template <class Profiles>
  void add(const FormFactor& radial, Profiles profiles, Index& column) {
    const int l = radial.l();
    Eigen::ArrayXd g(length_.size()), slope_over_q(length_.size());
    radial.sample(length_, g, axis_ ? &slope_over_q : nullptr);
    for (int m = 0; m <= 2 * l; ++m) {
      const auto harmonic = harmonics_.col(l * l + m);
      Eigen::ArrayXd values = g * harmonic;
      if (axis_)
        values = slope_over_q * vectors_.row(*axis_).transpose().array() * harmonic +
                 g * slopes_.col(l * l + m);
      values *= l < 2 ? scale_ : -scale_;
      profiles.col(column++) = values.matrix().cast<typename Profiles::Scalar>();
    }
  }

 private:
  Eigen::Matrix3Xd vectors_;
  Eigen::ArrayXd length_;
  double scale_;
  std::optional<int> axis_;
  Eigen::ArrayXXd harmonics_, slopes_;
};

}  // namespace

std::vector<Index> first_columns(const Ions& ions, Family family) {
  std::vector<Index> firsts = {0};
  for (int atom = 0; atom < ions.count(); ++atom) {
    firsts.push_back(firsts.back());
    for (const FormFactor& radial : ions.species_of(atom).*family)
      firsts.back() += 2 * radial.l() + 1;
  }
  return firsts;
}

template <class Scalar>
AtomicFunctions<Scalar>::AtomicFunctions(const PlaneWaves& waves, const Ions& ions, Family family,
                                         std::optional<int> axis)
    : first_row_(waves.local.first) {
  int most_l = 0;
  Index count = 0;
  std::map<int, Index> firsts;
  for (const auto& [key, species] : ions.species()) {
    firsts[key] = count;
    for (const FormFactor& radial : species.*family)
      most_l = std::max(most_l, radial.l()), count += 2 * radial.l() + 1;
  }
  for (int atom = 0; atom < ions.count(); ++atom) {
    Index profile = firsts.at(ions.atoms()[atom].species());
    for (const FormFactor& radial : ions.species_of(atom).*family) {
      for (int m = 0; m <= 2 * radial.l(); ++m)
        columns_.push_back({atom, profile++, radial.l() % 2 == 1});
    }
  }
  profiles_.resize(waves.rows(), count);
  phases_.resize(waves.rows(), count > 0 ? ions.count() : 0);
  if (count == 0) return;
  const std::span<const Miller> miller = waves.local_miller();
  const Phases phases(waves.cell, ions.positions(), miller);
  const Vector3 k = waves.cell.reciprocal() * waves.k;
  constexpr Index stretch = 1024;  // rows whose harmonics stay in the cache
  parallel_for((waves.rows() + stretch - 1) / stretch, [&](Index piece) {
    const Range rows{piece * stretch, std::min(stretch, waves.rows() - piece * stretch)};
    Profiler profiler(waves, rows, most_l, axis);
    Index column = 0;
    for (const auto& [key, species] : ions.species()) {
      for (const FormFactor& radial : species.*family)
        profiler.add(radial, profiles_.middleRows(rows.first, rows.size), column);
    }
    for (int atom = 0; atom < ions.count(); ++atom) {
      const Complex bloch = std::polar(1.0, -k.dot(ions.atoms()[atom].position));
      for (Index i = rows.first; i < rows.end(); ++i)
        phases_(i, atom) = stored<Scalar>(first_row_ + i, bloch * phases(atom, miller[i]));
    }
  });
}

template <class Scalar>
void AtomicFunctions<Scalar>::fill(Range rows, Selection selection, Columns<Scalar> out) const {
  using Real = RealOf<Scalar>;
  ArrayOf<Scalar> turned(rows.size);  // −i times a phase
  int turned_atom = -1;
  for (Index j = 0; j < out.cols(); ++j) {
    const auto [atom, profile, is_odd] = columns_[selection.empty() ? j : selection[j]];
    const Scalar* phase = &phases_(rows.first, atom);
    for (Index i = 0; is_odd && atom != turned_atom && i < rows.size; ++i) {
      if constexpr (is_complex<Scalar>) {
        turned[i] = {phase[i].imag(), -phase[i].real()};
      } else {
        const Index row = first_row_ + rows.first + i;
        turned[i] = row % 2 == 1 ? phase[i + 1] : row == 0 ? 0 : phase[i - 1];
      }
    }
    if (is_odd) turned_atom = atom;
    const Real* factor = &profiles_(rows.first, profile);
    const auto* from = reinterpret_cast<const Real*>(is_odd ? turned.data() : phase);
    auto* to = reinterpret_cast<Real*>(out.col(j).data());
#pragma omp simd
    for (Index i = 0; i < rows.size; ++i) {
      if constexpr (is_complex<Scalar>)
        to[2 * i] = factor[i] * from[2 * i], to[2 * i + 1] = factor[i] * from[2 * i + 1];
      else
        to[i] = factor[i] * from[i];
    }
  }
}

template <class Scalar>
Matrix<Scalar> AtomicFunctions<Scalar>::whole() const {
  Matrix<Scalar> functions(phases_.rows(), count());
  parallel_ranges(functions.rows(), 1024, [&](Range rows) {
    if (rows.size > 0) fill(rows, {}, functions.middleRows(rows.first, rows.size));
  });
  return functions;
}

ORTHOWAVE_INSTANTIATE_CLASS(AtomicFunctions);

}  // namespace orthowave::detail
