// Grimme's reference data for D3 (J. Chem. Phys. 132, 154104), from dispersion/d3.txt. Hartree and
// bohr.
#pragma once

#include <Eigen/Core>
#include <vector>

namespace orthowave::detail {

struct D3Reference {
  static constexpr int last_element = 94;

  struct Element {
    double covalent_radius;
    double multipole_ratio;       ///< C₈ = 3·C₆ times this of both atoms
    Eigen::ArrayXd coordination;  ///< of each reference system
  };
  struct Pair {
    double radius;
    Eigen::MatrixXd c6;  ///< between the reference systems
  };

  static const D3Reference& get();
  const Element& element(int z) const { return elements[z - 1]; }
  Pair pair(int first, int second) const;

  std::vector<Element> elements;
  std::vector<Pair> pairs;  ///< with first ≥ second
};

}  // namespace orthowave::detail
