#include "orthowave/energy/atomic/atomic_functions.hpp"

#include <cmath>
#include <map>

#include "orthowave/energy/atomic/harmonics.hpp"
#include "orthowave/energy/atomic/phases.hpp"

namespace orthowave::detail {
namespace {

/// The real factor of one column, which all atoms of a species share. It has the sign of (−i)ˡ.
struct Profile {
  const FormFactor* radial;
  int m;
  Eigen::ArrayXd values = {};
};

Eigen::ArrayXd profile_values(const PlaneWaves& waves, const FormFactor& radial, int m,
                              std::optional<StrainComponent> strain) {
  const int l = radial.l();
  const Eigen::ArrayXd length = (2 * waves.kinetic).sqrt();
  const Eigen::ArrayXd g = length.unaryExpr([&](double q) { return radial(q).value; });
  const Eigen::ArrayXd harmonic = solid_harmonic(l, m, waves.vectors);
  const double scale = (l < 2 ? 1 : -1) / std::sqrt(waves.cell.volume());
  if (!strain) return scale * g * harmonic;

  // A strain takes q_α to q_α − ε_αβ·q_β and Ω to (1 + tr ε)·Ω.
  const auto [alpha, beta] = *strain;
  const auto q = [&](int axis) { return waves.vectors.row(axis).transpose().array(); };
  const Eigen::ArrayXd slope_over_q =
      length.unaryExpr([&](double at) { return at > 0 ? radial(at).slope / at : 0; });
  const Eigen::ArrayXd along_alpha =
      slope_over_q * q(alpha) * harmonic + g * solid_harmonic(l, m, waves.vectors, alpha);
  return -scale * (q(beta) * along_alpha + (alpha == beta ? 0.5 : 0) * g * harmonic);
}

std::map<int, std::vector<Profile>> profiles_by_element(const PlaneWaves& waves, const Ions& ions,
                                                        Family family,
                                                        std::optional<StrainComponent> strain) {
  std::map<int, std::vector<Profile>> all;
  for (const auto& [element, species] : ions.species()) {
    std::vector<Profile>& profiles = all[element];
    for (const FormFactor& radial : species.*family) {
      for (int m = 0; m <= 2 * radial.l(); ++m) profiles.push_back({&radial, m});
    }
    parallel_for(std::ssize(profiles), [&](Index i) {
      profiles[i].values = profile_values(waves, *profiles[i].radial, profiles[i].m, strain);
    });
  }
  return all;
}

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
                                std::optional<StrainComponent> strain) {
  const auto profiles = profiles_by_element(waves, ions, family, strain);
  const std::vector<Index> firsts = first_columns(ions, family);
  const std::span<const Miller> miller = waves.local_miller();
  const Phases phases(waves.cell, ions.positions(), miller);
  const Vector3 k = waves.cell.reciprocal() * waves.k;

  Matrix<Scalar> functions(waves.rows(), firsts.back());
  parallel_ranges(waves.rows(), 256, [&](Range rows) {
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
      for (const Profile& profile : profiles.at(ions.atoms()[atom].element)) {
        functions.col(column++).segment(rows.first, rows.size) =
            profile.values.segment(rows.first, rows.size).template cast<RealOf<Scalar>>() *
            (profile.radial->l() % 2 == 0 ? even : odd);
      }
    }
  });
  return functions;
}

#define INSTANTIATE(S)                                                           \
  template Matrix<S> atomic_functions<S>(const PlaneWaves&, const Ions&, Family, \
                                         std::optional<StrainComponent>);
ORTHOWAVE_FOR_EACH_SCALAR(INSTANTIATE)
#undef INSTANTIATE

}  // namespace orthowave::detail
