#include "orthowave/ground_state/ions/coordinates.hpp"

#include <cmath>
#include <initializer_list>
#include <utility>
#include <vector>

#include "orthowave/structure/elements.hpp"

namespace orthowave::detail {
namespace {

// The force constants of Lindh, Bernhardsson, Karlström and Malmqvist (1995), and a floor for the
// motions that they leave free.
constexpr double stretch_constant = 0.45;
constexpr double bend_constant = 0.15;
constexpr double softest_constant = 0.02;
constexpr double softest_modulus = 3e-4;  // hartree/bohr³

struct Bond {
  int atom;
  Vector3 vector;
  double strength;  // 1 at the sum of the covalent radii
};

std::vector<Bond> bonds_of(const Structure& structure, int centre) {
  const std::vector<Atom>& atoms = structure.atoms;
  const std::vector<Vector3> translations = structure.cell.translations(12);
  std::vector<Bond> bonds;
  for (int other = 0; other < std::ssize(atoms); ++other) {
    const double length =
        covalent_radius(atoms[centre].element) + covalent_radius(atoms[other].element);
    const Vector3 nearest = structure.cell.wrapped(atoms[other].position - atoms[centre].position);
    for (const Vector3& translation : translations) {
      const double stretch = (nearest + translation).norm() / length;
      if (stretch > 0 && stretch < 1.6) {
        // Stiffness falls with length, as in Badger's rule.
        const double strength =
            std::min(1.0, std::pow(2.5 / length, 2)) * std::exp(3 * (1 - stretch));
        bonds.push_back({other, nearest + translation, strength});
      }
    }
  }
  return bonds;
}

/// The gradient of a coordinate q by the vector of a bond.
struct Pull {
  const Bond& bond;
  Vector3 gradient;
};

/// Adds k·∇q·∇qᵀ. The three columns of a deformation count as three more atoms.
void add_spring(double constant, int centre, std::initializer_list<Pull> pulls,
                Eigen::MatrixXd& hessian) {
  std::vector<std::pair<Eigen::Index, Vector3>> gradients;
  for (const auto& [bond, gradient] : pulls) {
    gradients.emplace_back(3 * bond.atom, gradient);
    gradients.emplace_back(3 * centre, -gradient);
    for (int axis = 0; axis < 3; ++axis)
      gradients.emplace_back(hessian.rows() - 9 + 3 * axis, bond.vector[axis] * gradient);
  }
  for (const auto& [i, by_i] : gradients) {
    for (const auto& [j, by_j] : gradients)
      hessian.block<3, 3>(i, j) += constant * by_i * by_j.transpose();
  }
}

void add_bend(int centre, const Bond& a, const Bond& b, double share, Eigen::MatrixXd& hessian) {
  const Vector3 u = a.vector.normalized();
  const Vector3 v = b.vector.normalized();
  const double cosine = u.dot(v);
  if (std::abs(cosine) > 0.99) return;  // a straight angle has no gradient
  const double sine = std::sqrt(1 - cosine * cosine);
  const Vector3 by_a = (cosine * u - v) / (a.vector.norm() * sine);
  const Vector3 by_b = (cosine * v - u) / (b.vector.norm() * sine);
  add_spring(share * bend_constant * a.strength * b.strength, centre, {{a, by_a}, {b, by_b}},
             hessian);
}

}  // namespace

Eigen::MatrixXd model_hessian(const Structure& structure) {
  const auto count = static_cast<int>(structure.atoms.size());
  Eigen::MatrixXd hessian = Eigen::MatrixXd::Zero(3 * count + 9, 3 * count + 9);
  for (int centre = 0; centre < count; ++centre) {
    const std::vector<Bond> bonds = bonds_of(structure, centre);
    // An atom of a close-packed solid has many angles, none of them stiff.
    const double share = std::min(1.0, std::pow(4.0 / static_cast<double>(bonds.size()), 2));
    for (std::size_t i = 0; i < bonds.size(); ++i) {
      const Vector3 along = bonds[i].vector.normalized();
      // Each bond is met from both of its ends.
      add_spring(stretch_constant / 2 * bonds[i].strength, centre, {{bonds[i], along}}, hessian);
      for (std::size_t j = 0; j < i; ++j) add_bend(centre, bonds[i], bonds[j], share, hessian);
    }
  }
  for (int i = 0; i < 3 * count; ++i) {
    if (structure.atoms[i / 3].fixed[i % 3]) {
      hessian.row(i).setZero();
      hessian.col(i).setZero();
    }
    hessian(i, i) += softest_constant;
  }
  for (int i = 3 * count; i < hessian.rows(); ++i)
    hessian(i, i) += softest_modulus * structure.cell.volume();
  return hessian;
}

}  // namespace orthowave::detail
