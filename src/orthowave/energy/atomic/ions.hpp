// The atoms with their pseudopotentials in reciprocal space.
#pragma once

#include <map>
#include <vector>

#include "orthowave/energy/atomic/form_factor.hpp"
#include "orthowave/energy/term.hpp"

namespace orthowave::detail {

struct Species {
  /// For wave numbers up to these.
  Species(const Pseudopotential& pseudo, double orbital_reach, double field_reach);

  double valence;
  double core_radius;
  FormFactor short_range;
  FormFactor core_density;
  FormFactor valence_density;
  std::vector<FormFactor> projectors;
  Eigen::MatrixXd coupling;
  Eigen::MatrixXd stiff;  ///< see stiff_combinations
  std::vector<FormFactor> orbitals;
};

class Ions {
 public:
  /// Every element must have its pseudopotential. A strain may lengthen the waves by `stretch`.
  Ions(Structure structure, const Pseudopotentials& pseudopotentials, const BasisSettings& basis,
       double stretch = 1);

  const Structure& structure() const { return structure_; }
  const Cell& cell() const { return structure_.cell; }
  const std::vector<Atom>& atoms() const { return structure_.atoms; }
  int count() const { return static_cast<int>(atoms().size()); }
  /// By atomic number.
  const std::map<int, Species>& species() const { return species_; }
  const Species& species_of(int atom) const { return species_.at(atoms()[atom].element); }

  /// The same atoms in another geometry.
  Ions moved_to(const Structure& structure) const {
    Ions moved = *this;
    moved.structure_ = structure;
    return moved;
  }

  /// The numbers of this element's atoms.
  std::vector<int> atoms_of(int element) const;
  Eigen::Matrix3Xd positions() const;
  Eigen::ArrayXd charges() const;

 private:
  Structure structure_;
  std::map<int, Species> species_;
};

}  // namespace orthowave::detail
