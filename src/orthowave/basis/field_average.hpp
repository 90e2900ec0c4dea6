// The average P of a field over a space group: f at Rᵀm becomes the star's mean times e^(2πi·m·t).
// An operation that exchanges the spins also turns the sign of the magnetization. A vector m is
// turned by each operation as well.
#pragma once

#include "orthowave/basis/field_basis.hpp"
#include "orthowave/structure/symmetry.hpp"

namespace orthowave::detail {

class FieldAverage {
 public:
  /// Components beyond the basis stay as they are, unless it `filters` them out. The fields have so
  /// many `columns`.
  FieldAverage(const FieldBasis& basis, const SymmetryOperations& group, bool filters = false,
               int columns = 1);

  void operator()(SpinField& field) const;
  /// Of a charge.
  Components operator()(Components components) const {
    return mean_of(std::move(components), phases_);
  }

 private:
  struct Member {
    Index place;  // of its G, or of −G
    bool is_opposite;
  };
  using Factors = std::vector<std::complex<double>>;  // of each member; zero for a forbidden wave

  Components mean_of(Components f, const Factors& phases) const;

  void average_vector(std::array<Components, 3>& m) const;

  const FieldBasis& basis_;
  bool filters_;
  std::vector<Member> members_;
  Factors phases_, spin_phases_;  // the latter only if the spins are exchanged
  std::vector<std::size_t> star_ends_;
  // Only for a vector: what each operation does to it, and to the first wave of each star.
  std::vector<Matrix3> turns_;
  std::vector<std::pair<Member, std::complex<double>>> images_;
};

}  // namespace orthowave::detail
