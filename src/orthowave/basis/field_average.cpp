#include "orthowave/basis/field_average.hpp"

#include <algorithm>
#include <cmath>

#include "orthowave/structure/units.hpp"

namespace orthowave::detail {

FieldAverage::FieldAverage(const FieldBasis& basis, const SymmetryOperations& group, bool filters)
    : basis_(basis), filters_(filters) {
  if (group.empty()) return;
  // ±(1 + the place in the basis) of each wave on the grid, or 0.
  const GridShape& shape = basis.grid().shape;
  std::vector<int> codes(basis.grid().size());
  int off_grid = 0;
  const auto code_of = [&](const Vector3& m) -> int& {
    Index index = 0;
    for (int axis = 0; axis < 3; ++axis) {
      if (2 * std::abs(m[axis]) >= shape[axis]) return off_grid;
      index = index * shape[axis] + static_cast<Index>(m[axis] + shape[axis]) % shape[axis];
    }
    return codes[index];
  };
  for (int i = 0; i < basis.size(); ++i) {
    code_of(-as_vector(basis.miller()[i])) = -1 - i;
    code_of(as_vector(basis.miller()[i])) = 1 + i;
  }

  std::vector<bool> seen(basis.size());
  for (Index i = 0; i < basis.size(); ++i) {
    if (seen[i]) continue;
    const Vector3 m = as_vector(basis.miller()[i]);
    std::vector<std::pair<int, std::complex<double>>> star;
    for (const SymmetryOperation& operation : group) {
      const int code = code_of(operation.rotation.transpose() * m);
      auto member = std::ranges::find(star, code, [](const auto& entry) { return entry.first; });
      if (member == star.end()) member = star.emplace(member, code, 0);
      member->second += std::polar(1.0, 2 * pi * m.dot(operation.translation));
    }
    // Rounding may cut a star at the rim of the sphere, where the density has all but vanished.
    if (std::ranges::any_of(star, [](const auto& entry) { return entry.first == 0; })) continue;
    const double share = static_cast<double>(star.size()) / static_cast<double>(group.size());
    for (const auto& [code, phases] : star) {
      members_.push_back({std::abs(code) - 1, code < 0, share * phases});
      seen[members_.back().place] = true;
    }
    star_ends_.push_back(members_.size());
  }
}

Components FieldAverage::operator()(Components f) const {
  std::size_t first = 0;
  for (const std::size_t end : star_ends_) {
    const std::span star(members_.data() + first, end - first);
    std::complex<double> mean = 0;
    for (const Member& m : star)
      mean += (m.is_opposite ? std::conj(f[m.place]) : f[m.place]) * std::conj(m.phase);
    mean /= static_cast<double>(star.size());
    for (const Member& m : star)
      f[m.place] = m.is_opposite ? std::conj(mean * m.phase) : mean * m.phase;
    first = end;
  }
  return f;
}

void FieldAverage::operator()(SpinField& field) const {
  for (Index spin = 0; spin < field.cols() && !members_.empty(); ++spin) {
    const Components components = basis_.analyze(field.col(spin));
    if (filters_)
      basis_.synthesize((*this)(components), field.col(spin));
    else
      basis_.add_to((*this)(components)-components, field.col(spin));
  }
}

}  // namespace orthowave::detail
