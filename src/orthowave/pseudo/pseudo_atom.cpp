#include "orthowave/pseudo/pseudo_atom.hpp"

#include <xc.h>
#include <xc_funcs.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "orthowave/pseudo/configuration.hpp"
#include "orthowave/pseudo/detail/radial_channel.hpp"
#include "orthowave/pseudo/mesh.hpp"
#include "orthowave/structure/elements.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave {
namespace {

using Eigen::ArrayXd;

constexpr double atom_radius = 10;
constexpr int atom_points = 125;
constexpr double atom_step = atom_radius / atom_points;

RadialFunction atom_mesh(int l) { return uniform_mesh(l, atom_step, atom_points); }

/// 4π∫ s²ρ(s)/max(r, s) ds, less the trapezoid rule's error at the kink s = r.
ArrayXd spherical_hartree(const ArrayXd& r, const ArrayXd& density) {
  const ArrayXd charge = 4 * pi * atom_step * r.square() * density;
  ArrayXd potential = -pi / 3 * atom_step * atom_step * density;
  double inside = 0;
  double outside = (charge / r).sum();
  for (Eigen::Index i = 0; i < r.size(); ++i) {
    inside += charge[i];
    outside -= charge[i] / r[i];
    potential[i] += inside / r[i] + outside;
  }
  return potential;
}

ArrayXd lda_potential(const ArrayXd& density) {
  ArrayXd potential = ArrayXd::Zero(density.size());
  xc_func_type functional;
  xc_func_init(&functional, XC_LDA_XC_TETER93, XC_UNPOLARIZED);
  xc_lda_vxc(&functional, density.size(), density.data(), potential.data());
  xc_func_end(&functional);
  return potential;
}

RadialFunction density_of(const std::vector<AtomicOrbital>& orbitals) {
  RadialFunction density = atom_mesh(0);
  for (const auto& [radial, occupation, n] : orbitals) {
    density.value += occupation / (4 * pi) * radial.value.square();
  }
  return density;
}

/// The Kohn–Sham equations of one spherical atom.
class SphericalAtom {
 public:
  explicit SphericalAtom(const Pseudopotential& pseudo)
      : shells_(valence_shells(pseudo.element, pseudo.valence)) {
    for (Eigen::Index i = 0; i < atom_points; ++i) {
      const double r = r_[i];
      const double confinement = 0.5 * std::pow(r / atom_radius, 6);  // binds the empty shells
      bare_[i] =
          confinement - pseudo.valence * std::erf(r / (std::sqrt(2) * pseudo.core_radius)) / r;
      core_[i] = pseudo.core_density.at(r);
    }
    const int max_l = std::ranges::max(shells_, {}, &Shell::l).l;
    for (int l = 0; l <= max_l; ++l) channels_.emplace_back(pseudo, atom_mesh(l));
  }

  /// The shells of one l are its lowest states, in order.
  std::vector<AtomicOrbital> orbitals_in(const ArrayXd& density) const {
    const ArrayXd potential =
        bare_ + spherical_hartree(r_, density) + lda_potential(density + core_);
    std::vector<AtomicOrbital> orbitals;
    for (int l = 0; l < std::ssize(channels_); ++l) {
      const Eigen::MatrixXd states =
          channels_[l].lowest_states(potential, std::ranges::count(shells_, l, &Shell::l));
      Eigen::Index level = 0;
      for (const Shell& shell : shells_) {
        if (shell.l != l) continue;
        orbitals.push_back({atom_mesh(l), shell.occupation});
        orbitals.back().radial.value = states.col(level++);
      }
    }
    return orbitals;
  }

 private:
  std::vector<Shell> shells_;
  std::vector<detail::RadialChannel> channels_;
  ArrayXd r_ = atom_mesh(0).radius;
  ArrayXd bare_ = ArrayXd(atom_points);
  ArrayXd core_ = ArrayXd(atom_points);
};

/// Anderson mixing of the density with one step of memory, from an exponential of the atom's size.
std::vector<AtomicOrbital> self_consistent_orbitals(const Pseudopotential& pseudo) {
  const SphericalAtom atom(pseudo);
  const ArrayXd r = atom_mesh(0).radius;
  const ArrayXd volume = 4 * pi * atom_step * r.square();
  ArrayXd density = (-3 * r / std::max(covalent_radius(pseudo.element), 1.5)).exp();
  density *= pseudo.valence / (volume * density).sum();
  ArrayXd last_density;
  ArrayXd last_change;
  for (int step = 0;; ++step) {
    std::vector<AtomicOrbital> orbitals = atom.orbitals_in(density);
    const ArrayXd change = density_of(orbitals).value - density;
    const double moved_charge = (volume * change.abs()).sum();
    if (!(moved_charge > 1e-3) || step == 100) return orbitals;

    constexpr double mixing = 0.5;
    ArrayXd next = density + mixing * change;
    if (step > 0) {
      const ArrayXd difference = change - last_change;
      const double share =
          (volume * change * difference).sum() / (volume * difference.square()).sum();
      next -= std::clamp(share, -1.0, 0.9) * (density - last_density + mixing * difference);
    }
    last_density = density;
    last_change = change;
    density = next.max(0.0);
  }
}

/// Brings the orbital smoothly to zero over the last 2 bohr, with unit norm and a positive tail.
void taper(RadialFunction& f) {
  const ArrayXd x = ((atom_radius - f.radius) / 2).min(1.0);
  f.value *= x.cube() * (10 - 15 * x + 6 * x.square());
}

void normalize(RadialFunction& f) {
  const ArrayXd volume = f.weight * f.radius.square();
  f.value /= std::copysign(std::sqrt((volume * f.value.square()).sum()), (volume * f.value).sum());
}

}  // namespace

double cutoff_for(const std::vector<AtomicOrbital>& orbitals, double tolerance) {
  double allowed = 0;
  for (const AtomicOrbital& orbital : orbitals) allowed += tolerance * orbital.occupation;
  // The kinetic energy is ∫ ½q²·q²·R̃(q)² dq/(2π)³; sum it downwards by the midpoint rule.
  constexpr double dq = 0.5;
  for (int i = 56; i > 0; --i) {
    const double q = (i - 0.5) * dq;
    double slice = 0;
    for (const auto& [radial, occupation, n] : orbitals) {
      if (occupation > 0) slice += occupation * std::pow(q * q * radial.transform(q), 2);
    }
    slice *= dq / (2 * std::pow(2 * pi, 3));
    if (slice > allowed) return 5 * std::ceil(std::pow(dq * (i - allowed / slice), 2) / 2 / 5);
    allowed -= slice;
  }
  return 5;
}

namespace {

double cutoff_of_orbitals(const Pseudopotential& pseudo) {
  // Above 40 hartree only the inside of the core still changes. That cancels in bond lengths and
  // reaction energies, so hard potentials are allowed the larger error.
  const double tight = cutoff_for(pseudo.orbitals, 1.5e-3);
  return tight <= 40 ? std::max(10.0, tight) : std::max(40.0, cutoff_for(pseudo.orbitals, 1e-2));
}

/// A file's own advice stands if it makes sense. A kink in a file's orbitals, which only serve as
/// the start, would ask for any cutoff, so theirs must make sense too.
void suggest_cutoffs(Pseudopotential& pseudo) {
  constexpr double ample_if_augmented = 40;
  const bool is_augmented = !pseudo.charges.empty();
  const double most = is_augmented ? 100 : 300;
  double& ecut = pseudo.suggested_cutoff;
  if (ecut < 2 || ecut > most) ecut = cutoff_of_orbitals(pseudo);
  if (is_augmented && ecut > most) ecut = ample_if_augmented;
  double& ecutrho = pseudo.suggested_density_cutoff;
  if (is_augmented && (ecutrho < ecut || ecutrho > 12 * most)) ecutrho = 8 * ecut;
}

}  // namespace

std::vector<AtomicOrbital> detail::shells_of(const Pseudopotential& pseudo) {
  std::vector<AtomicOrbital> shells = pseudo.shells.empty() ? pseudo.orbitals : pseudo.shells;
  const std::vector<Shell> usual = valence_shells(pseudo.element, pseudo.valence);
  std::array<int, 4> last = {};  // n of each l
  for (AtomicOrbital& shell : shells) {
    const int l = shell.radial.l;
    const auto lowest = std::ranges::find(usual, l, &Shell::l);
    const int first = lowest != usual.end() ? lowest->n : std::max(l + 1, usual.back().n);
    if (shell.n == 0) shell.n = last[l] > 0 ? last[l] + 1 : first;
    last[l] = shell.n;
  }
  return shells;
}

std::string detail::name_of(const AtomicOrbital& shell) {
  return std::to_string(shell.n) + "spdf"[shell.radial.l];
}

void complete_pseudo_atom(Pseudopotential& pseudo) {
  if (!pseudo.charges.empty()) {
    // The pseudo-atom knows no overlap. The file's orbitals serve, on a mesh that is cheaper to
    // transform.
    for (AtomicOrbital& orbital : pseudo.orbitals) {
      const RadialFunction given = std::exchange(orbital.radial, atom_mesh(orbital.radial.l));
      orbital.radial.value = orbital.radial.radius.unaryExpr([&](double r) { return given.at(r); });
      taper(orbital.radial);
    }
  } else if (pseudo.orbitals.empty()) {
    pseudo.orbitals = self_consistent_orbitals(pseudo);
    for (AtomicOrbital& orbital : pseudo.orbitals) {
      taper(orbital.radial);
      normalize(orbital.radial);
      if (!orbital.radial.value.allFinite()) {
        throw InputError("the pseudopotential gives no finite atom: its numbers are damaged");
      }
    }
  }
  if (pseudo.valence_density.empty()) {
    pseudo.valence_density = atom_mesh(0);
    RadialFunction& density = pseudo.valence_density;
    for (const auto& [radial, occupation, n] : pseudo.orbitals) {
      for (Eigen::Index i = 0; i < atom_points; ++i) {
        density.value[i] += occupation / (4 * pi) * std::pow(radial.at(density.radius[i]), 2);
      }
    }
  }
  suggest_cutoffs(pseudo);
}

}  // namespace orthowave
