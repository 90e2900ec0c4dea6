// What the tests of the energy and the ground state share.
#pragma once

#include <string>

#include "orthowave/io/deck.hpp"

namespace orthowave::test {

inline Calculation deck(const std::string& text) { return parse_deck(text).calculation; }

inline Calculation reference_deck(const std::string& name) {
  return read_deck(TEST_DATA "/reference/" + name + ".toml").calculation;
}

/// f'(0) by a central difference.
template <class Function>
double derivative(const Function& f, double step = 1e-4) {
  return (f(step) - f(-step)) / (2 * step);
}

/// rˡ·exp(−r²/2s²)
inline RadialFunction gaussian(int l, double s) {
  const Eigen::ArrayXd r = Eigen::ArrayXd::LinSpaced(100, 0, 9.9 * s);
  return {l, r, Eigen::ArrayXd::Constant(100, 0.1 * s),
          r.pow(l) * (-r.square() / (2 * s * s)).exp()};
}

inline void add_model_core(Pseudopotential& pseudo) {
  pseudo.core_density = gaussian(0, 0.7);
  pseudo.core_density.value *= 0.1;
}

}  // namespace orthowave::test
