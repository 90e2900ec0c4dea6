// What a UPF file and the formats before it hold, as they hold it: in rydberg, and on the whole
// mesh.
#pragma once

#include <array>
#include <map>

#include "orthowave/io/pseudo/upf_tags.hpp"
#include "orthowave/io/text/lines.hpp"
#include "orthowave/pseudo/pseudopotential.hpp"

namespace orthowave::detail {

struct UpfProjector {
  int l = 0;
  int end = 0;           ///< the number of points that count
  Eigen::ArrayXd value;  ///< r·p(r)
};

struct UpfOrbital {
  int l = 0;
  double occupation = 0;      ///< negative if it is not bound
  Eigen::ArrayXd value = {};  ///< r·R(r)
  int n = 0;                  ///< as its label says, if it does
  double j = 0;               ///< in a fully relativistic file
};

/// Old files give one Q_ij for all L, and a polynomial for each L to replace its inside.
struct InnerPolynomials {
  Eigen::ArrayXd radii;          ///< for each L
  Eigen::ArrayXXd coefficients;  ///< (n, L) of r^(L + 2 + 2n)
};

struct UpfTables {
  Eigen::ArrayXd radius, spacing;
  Eigen::ArrayXd local;
  Eigen::ArrayXd core;  ///< may be empty
  std::vector<UpfProjector> projectors;
  Eigen::MatrixXd coupling;
  std::vector<double> momenta;  ///< the j of each projector, in a fully relativistic file

  std::vector<UpfOrbital> orbitals;

  // Only with augmentation:
  std::map<std::array<int, 3>, Eigen::ArrayXd> charges;  ///< r²·Q at i ≤ j and L
  Eigen::MatrixXd integrals;                             ///< of Q_ij, as the file states them
  Eigen::ArrayXd density;                                ///< 4πr²·ρ
  std::optional<PawSphere> sphere;                       ///< without its mesh

  /// Sets the charges of a pair of projectors for every L.
  void set_charges(int i, int j, const Eigen::ArrayXd& charge, const InnerPolynomials& inner = {});
};

/// The L that two projectors can make.
std::vector<int> multipoles_of(const UpfProjector& a, const UpfProjector& b);

Eigen::ArrayXd read_upf_array(Lines& lines, Eigen::Index count, std::string_view what);

/// Fills in the radial functions. The integrals run over the same points as in pw.x. `place` is
/// blamed if the tables contradict each other.
void convert_upf_tables(UpfTables tables, const Lines& place, Pseudopotential& pseudo);

/// Whether the projectors have j = l ± ½.
bool has_spin_orbit(const Lines& place, const UpfTables& tables);
void average_spin_orbit(UpfTables& tables);

// For tables that have their mesh and projectors. They add the charges and the density.
void read_upf1_augmentation(const UpfTag& root, UpfTables& tables);
void read_upf2_augmentation(const UpfTag& root, UpfTables& tables);

void read_upf_sphere(const UpfTag& root, UpfTables& tables);

/// The numbers inside a tag.
Eigen::ArrayXd numbers_in(const UpfTag& parent, std::string_view name, Eigen::Index count);

}  // namespace orthowave::detail
