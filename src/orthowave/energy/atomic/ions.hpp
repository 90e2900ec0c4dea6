// The atoms with their pseudopotentials in reciprocal space.
#pragma once

#include <algorithm>
#include <map>
#include <memory>
#include <string_view>
#include <vector>

#include "orthowave/energy/atomic/charge_shapes.hpp"
#include "orthowave/energy/atomic/form_factor.hpp"
#include "orthowave/energy/term_kinds.hpp"

namespace orthowave::detail {

struct HubbardShell {
  int index = 0;  ///< among the species' shells
  int l = 0;
  std::string name;
  double u = 0;
  double electrons = 0;  ///< in the free atom

  bool operator==(const HubbardShell&) const = default;
};

struct Species {
  /// For wave numbers up to these.
  Species(const Pseudopotential& pseudo, double orbital_reach, double field_reach);

  double valence;
  double core_radius;
  FormFactor short_range;
  FormFactor core_density;
  FormFactor valence_density;
  std::vector<FormFactor> projectors;
  std::vector<FormFactor> orbitals;  ///< for the start
  std::vector<FormFactor> shells;    ///< to project on; empty until Ions::with_shells
  std::vector<FormFactor> hubbard;   ///< those of them that have a U
  std::vector<HubbardShell> hubbard_shells;

  // With a row and a column for each projector and m:
  Eigen::MatrixXd coupling;
  Eigen::MatrixXd overlap;                        ///< ∫Q_ij
  Eigen::MatrixXd kinetic_gram, local_stiffness;  ///< see stiff_projectors.hpp
  Eigen::MatrixXcd momenta;  ///< the momentum_projector; empty without spin-orbit coupling

  std::shared_ptr<const ChargeShapes> charges;  ///< null if it is norm-conserving
  /// For what only some runs need. It has its charges only if it has a PAW sphere.
  std::shared_ptr<const Pseudopotential> source;
};

class Ions {
 public:
  /// Every species must have its pseudopotential. A strain may lengthen the waves by `stretch`.
  Ions(Structure structure, const Pseudopotentials& pseudopotentials, const BasisSettings& basis,
       double stretch = 1, bool has_spin_orbit = false);

  const Structure& structure() const { return structure_; }
  const Cell& cell() const { return structure_.cell; }
  const std::vector<Atom>& atoms() const { return structure_.atoms; }
  int count() const { return static_cast<int>(atoms().size()); }
  /// By Atom::species.
  const std::map<int, Species>& species() const { return species_; }
  const Species& species_of(int atom) const { return species_.at(atoms()[atom].species()); }

  /// Whether any is ultrasoft or PAW.
  bool are_augmented() const {
    return std::ranges::any_of(species_,
                               [](const auto& entry) { return entry.second.charges != nullptr; });
  }

  /// The same atoms in another geometry.
  Ions moved_to(const Structure& structure) const {
    Ions moved = *this;
    moved.structure_ = structure;
    return moved;
  }

  /// The same with their shells, for waves up to this cutoff, and with these of each species to
  /// have a U.
  Ions with_shells(double ecut, const std::map<int, std::vector<HubbardShell>>& hubbard = {}) const;

  /// The numbers of the atoms of a species.
  std::vector<int> atoms_of(int species) const;
  Eigen::Matrix3Xd positions() const;
  Eigen::ArrayXd charges() const;

  /// Spherical functions on the waves of fields, by name, species, grid and number of waves.
  using Tables =
      std::map<std::tuple<std::string_view, int, GridShape, Eigen::Index>, Eigen::ArrayXd>;
  /// Null unless these ions will move in this cell. Copies share them.
  std::shared_ptr<Tables> tables;

 private:
  Structure structure_;
  std::map<int, Species> species_;
};

}  // namespace orthowave::detail
