// A grid for the orbitals alone, where the density has a higher cutoff than their products need.
#pragma once

#include <stdexcept>

#include "orthowave/basis/field_basis.hpp"

namespace orthowave::detail {

class SmoothGrid {
 public:
  /// For orbitals with this cutoff. `dense` must hold all of its waves.
  SmoothGrid(const FieldBasis& dense, const GridShape& shape, double ecut)
      : basis_({dense.cell(), shape, dense.grid().unstrained}, ecut), dense_size_(dense.size()) {
    // Both list their waves in one order.
    for (int place = 0; place < dense.size() && std::ssize(places_) < basis_.size(); ++place) {
      if (dense.miller()[place] == basis_.miller()[places_.size()]) places_.push_back(place);
    }
    if (std::ssize(places_) < basis_.size())
      throw std::logic_error("the dense grid lacks waves of the smooth one");
  }

  const FieldBasis& basis() const { return basis_; }

  /// The components, in the dense basis, of a field on this grid.
  Components lift(const Eigen::Ref<const Field>& field) const {
    Components dense = Components::Zero(dense_size_);
    dense(places_) = basis_.analyze(field);
    return dense;
  }

  /// The part of a dense field that the orbitals feel.
  Field lower(const Components& dense) const { return basis_.synthesize(dense(places_)); }

 private:
  FieldBasis basis_;
  Index dense_size_;
  std::vector<int> places_;
};

}  // namespace orthowave::detail
