// The physical system: everything that defines the energy but the basis and the electrons.
#pragma once

#include <map>
#include <string>

#include "orthowave/pseudo/pseudopotential.hpp"
#include "orthowave/structure/structure.hpp"

namespace orthowave {

enum class Boundary { periodic, isolated };

/// By atomic number.
using Pseudopotentials = std::map<int, Pseudopotential>;

struct Model {
  std::string xc = "lda";  ///< "lda", "pbe", or libxc names joined by +
  Boundary boundary = Boundary::periodic;
  double harmonic_frequency = 0;  ///< ω of the potential ½ω²|r − cell centre|²
};

}  // namespace orthowave
