#include "orthowave/basis/field_average.hpp"

#include <algorithm>
#include <cmath>

#include "orthowave/structure/units.hpp"

namespace orthowave::detail {

FieldAverage::FieldAverage(const FieldBasis& basis, const SymmetryOperations& group, bool filters,
                           int columns)
    : basis_(basis), filters_(filters) {
  if (group.empty()) return;
  for (std::size_t g = 0; g < group.size() && columns == 4; ++g)
    turns_.emplace_back(group[g].of_columns(basis.cell(), 4).bottomRightCorner<3, 3>());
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

  struct Image {
    int code;
    std::complex<double> phases = 0, spin_phases = 0;
  };
  const bool has_exchanges = exchanges_spins(group);
  std::vector<bool> seen(basis.size());
  for (Index i = 0; i < basis.size(); ++i) {
    if (seen[i]) continue;
    const Vector3 m = as_vector(basis.miller()[i]);
    std::vector<Image> star;
    for (const SymmetryOperation& operation : group) {
      const int code = code_of(operation.rotation.transpose() * m);
      auto member = std::ranges::find(star, code, &Image::code);
      if (member == star.end()) member = star.insert(member, {code});
      const auto phase = std::polar(1.0, 2 * pi * m.dot(operation.translation));
      if (columns == 4) images_.push_back({{std::abs(code) - 1, code < 0}, phase});
      member->phases += phase;
      member->spin_phases += operation.exchanges_spins ? -phase : phase;
    }
    // Rounding may cut a star at the rim of the sphere, where the density has all but vanished.
    if (std::ranges::count(star, 0, &Image::code) > 0) {
      images_.resize(images_.size() - turns_.size());
      continue;
    }
    const double share = static_cast<double>(star.size()) / static_cast<double>(group.size());
    for (const auto& [code, phases, spin_phases] : star) {
      members_.push_back({std::abs(code) - 1, code < 0});
      phases_.push_back(share * phases);
      if (has_exchanges) spin_phases_.push_back(share * spin_phases);
      seen[members_.back().place] = true;
    }
    star_ends_.push_back(members_.size());
  }
}

Components FieldAverage::mean_of(Components f, const Factors& phases) const {
  std::size_t first = 0;
  for (const std::size_t end : star_ends_) {
    std::complex<double> mean = 0;
    for (std::size_t i = first; i < end; ++i) {
      const auto [place, is_opposite] = members_[i];
      mean += (is_opposite ? std::conj(f[place]) : f[place]) * std::conj(phases[i]);
    }
    mean /= static_cast<double>(end - first);
    for (; first < end; ++first) {
      const auto [place, is_opposite] = members_[first];
      f[place] = is_opposite ? std::conj(mean * phases[first]) : mean * phases[first];
    }
  }
  return f;
}

// m(Rx + t) = S·m(x) makes the component at Rᵀk that at k, times Sᵀ and the phase.
void FieldAverage::average_vector(std::array<Components, 3>& m) const {
  const auto order = std::ssize(turns_);
  parallel_ranges(std::ssize(images_) / order, 256, [&](Range stars) {
    for (Index star = stars.first; star < stars.end(); ++star) {
      Eigen::Vector3cd mean = Eigen::Vector3cd::Zero();
      for (Index g = 0; g < order; ++g) {
        const auto& [member, phase] = images_[star * order + g];
        const Eigen::Vector3cd value(m[0][member.place], m[1][member.place], m[2][member.place]);
        mean += turns_[g] * (member.is_opposite ? value.conjugate() : value) * std::conj(phase);
      }
      mean /= static_cast<double>(order);
      for (Index g = 0; g < order; ++g) {
        const auto& [member, phase] = images_[star * order + g];
        const Eigen::Vector3cd value = turns_[g].transpose() * mean * phase;
        for (int axis = 0; axis < 3; ++axis)
          m[axis][member.place] = member.is_opposite ? std::conj(value[axis]) : value[axis];
      }
    }
  });
}

void FieldAverage::operator()(SpinField& field) const {
  if (members_.empty() || field.size() == 0) return;
  const auto replace = [&](Index spin, const Components& before, const Components& after) {
    filters_ ? basis_.synthesize(after, field.col(spin))
             : basis_.add_to(after - before, field.col(spin));
  };
  if (field.cols() == 4) {
    const std::array before = {basis_.analyze(field.col(1)), basis_.analyze(field.col(2)),
                               basis_.analyze(field.col(3))};
    std::array after = before;
    average_vector(after);
    for (int axis = 0; axis < 3; ++axis) replace(1 + axis, before[axis], after[axis]);
  }
  if (spin_phases_.empty()) {
    for (Index spin = 0; spin < charge_columns(field).cols(); ++spin) {
      const Components components = basis_.analyze(field.col(spin));
      replace(spin, components, (*this)(components));
    }
    return;
  }
  const Components up = basis_.analyze(field.col(0)), down = basis_.analyze(field.col(1));
  const Components even = (*this)((up + down) / 2), odd = mean_of((up - down) / 2, spin_phases_);
  replace(0, up, even + odd);
  replace(1, down, even - odd);
}

}  // namespace orthowave::detail
