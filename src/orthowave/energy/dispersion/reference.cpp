// Grimme's reference data for D3 (J. Chem. Phys. 132, 154104), from dispersion/d3.txt. Hartree and
// bohr.
#include "orthowave/energy/dispersion/d3.hpp"

#include <charconv>

#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Woverlength-strings"
constexpr char d3_table[] =
#include "d3.inc"
    ;
#pragma GCC diagnostic pop

D3Reference read_d3_table() {
  const char* at = d3_table;
  const auto next = [&] {
    double number = 0;
    at = std::from_chars(at, std::end(d3_table), number).ptr + 1;
    return number;
  };
  D3Reference data;
  for (int z = 1; z <= D3Reference::last_element; ++z) {
    auto& element =
        data.elements.emplace_back(D3Reference::Element{units::angstrom * next(), next(), {}});
    element.coordination.resize(static_cast<int>(next()));
    for (double& number : element.coordination) number = next();
  }
  for (int first = 1; first <= D3Reference::last_element; ++first) {
    for (int second = 1; second <= first; ++second) {
      auto& pair = data.pairs.emplace_back(D3Reference::Pair{units::angstrom * next(), {}});
      pair.c6.resize(data.element(first).coordination.size(),
                     data.element(second).coordination.size());
      for (double& number : pair.c6.reshaped<Eigen::RowMajor>()) number = next();
    }
  }
  return data;
}

}  // namespace

const D3Reference& D3Reference::get() {
  static const D3Reference data = read_d3_table();
  return data;
}

D3Reference::Pair D3Reference::pair(int first, int second) const {
  if (first >= second) return pairs[first * (first - 1) / 2 + second - 1];
  const Pair mirror = pair(second, first);
  return {mirror.radius, mirror.c6.transpose()};
}

}  // namespace orthowave::detail
