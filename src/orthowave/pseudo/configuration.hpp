// Which shells a pseudo-atom has.
#pragma once

#include <vector>

namespace orthowave {

struct Shell {
  int n = 1;
  int l = 0;
  double occupation = 0;
};

/// The outermost `valence` electrons of the neutral atom's ground state, ordered by n and l. The
/// empty ns, np and (n−1)d shells of the element's row n, which bonds in metals use, come too.
std::vector<Shell> valence_shells(int element, double valence);

/// Of the neutral atom, by Hund's rule.
int unpaired_electrons(int element);

/// 2L + 1 of the lowest term with this multiplicity, for the configuration of an atom or its ion.
int term_degeneracy(int element, int charge, int multiplicity);

}  // namespace orthowave
