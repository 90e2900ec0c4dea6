// The average P of a field over a space group: f at Rᵀm becomes the star's mean times e^(2πi·m·t).
#pragma once

#include "orthowave/basis/field_basis.hpp"
#include "orthowave/structure/symmetry.hpp"

namespace orthowave::detail {

class FieldAverage {
 public:
  /// Components beyond the basis stay as they are, unless it `filters` them out.
  FieldAverage(const FieldBasis& basis, const SymmetryOperations& group, bool filters = false);

  void operator()(SpinField& field) const;
  Components operator()(Components components) const;

 private:
  struct Member {
    Index place;  // of its G, or of −G
    bool is_opposite;
    std::complex<double> phase;  // zero if symmetry forbids the wave
  };

  const FieldBasis& basis_;
  bool filters_;
  std::vector<Member> members_;
  std::vector<std::size_t> star_ends_;
};

}  // namespace orthowave::detail
