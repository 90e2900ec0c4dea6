#include "orthowave/energy/atomic/atomic_functions.hpp"

#include <cmath>
#include <map>

#include "orthowave/energy/atomic/harmonics.hpp"
#include "orthowave/energy/atomic/phases.hpp"

namespace orthowave::detail {
namespace {

/// The real factor of one column, which all atoms of a species share. It has the sign of (−i)ˡ.
template <class Scalar>
struct Profile {
  int l;
  ArrayOf<RealOf<Scalar>> values;  ///< for as_reals
};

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

  template <class Scalar>
  void add(const FormFactor& radial, std::vector<Profile<Scalar>>& profiles) {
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
      profiles.push_back({l, factors_for_reals<Scalar>(values.data(), values.size())});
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
Matrix<Scalar> atomic_functions(const PlaneWaves& waves, const Ions& ions, Family family,
                                std::optional<int> axis) {
  const std::vector<Index> firsts = first_columns(ions, family);
  const std::span<const Miller> miller = waves.local_miller();
  const Phases phases(waves.cell, ions.positions(), miller);
  const Vector3 k = waves.cell.reciprocal() * waves.k;

  Matrix<Scalar> functions(waves.rows(), firsts.back());
  int most_l = 0;
  for (const auto& [key, species] : ions.species()) {
    for (const FormFactor& radial : species.*family) most_l = std::max(most_l, radial.l());
  }
  constexpr Index stretch = 1024;  // rows whose profiles stay in the cache
  parallel_for((waves.rows() + stretch - 1) / stretch, [&](Index piece) {
    const Range rows{piece * stretch, std::min(stretch, waves.rows() - piece * stretch)};
    Profiler profiler(waves, rows, most_l, axis);
    std::map<int, std::vector<Profile<Scalar>>> profiles;
    for (const auto& [key, species] : ions.species()) {
      for (const FormFactor& radial : species.*family) profiler.add(radial, profiles[key]);
    }
    ArrayOf<Scalar> even(rows.size);  // the phase, for even l
    ArrayOf<Scalar> odd(rows.size);   // −i times the phase
    for (int atom = 0; atom < ions.count(); ++atom) {
      if (firsts[atom] == firsts[atom + 1]) continue;
      const Complex bloch = std::polar(1.0, -k.dot(ions.atoms()[atom].position));
      for (Index i = rows.first; i < rows.end(); ++i) {
        const Complex phase = bloch * phases(atom, miller[i]);
        even[i - rows.first] = stored<Scalar>(waves.local.first + i, phase);
        odd[i - rows.first] = stored<Scalar>(waves.local.first + i, {phase.imag(), -phase.real()});
      }
      Index column = firsts[atom];
      for (const Profile<Scalar>& profile : profiles.at(ions.atoms()[atom].species())) {
        as_reals(&functions(rows.first, column++), rows.size) =
            profile.values * as_reals((profile.l % 2 == 0 ? even : odd).data(), rows.size);
      }
    }
  });
  return functions;
}

#define INSTANTIATE(S)                                                           \
  template Matrix<S> atomic_functions<S>(const PlaneWaves&, const Ions&, Family, \
                                         std::optional<int>);
ORTHOWAVE_FOR_EACH_SCALAR(INSTANTIATE)
#undef INSTANTIATE

}  // namespace orthowave::detail
