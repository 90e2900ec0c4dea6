// Functions f(|r − R|)·Y_lm on the atoms, in plane waves: (−i)ˡ·g(q)·qˡY_lm·e^(−iq·R)/√Ω at q = k +
// G.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "orthowave/basis/plane_waves.hpp"
#include "orthowave/energy/atomic/ions.hpp"

namespace orthowave::detail {

/// The first column of each atom, and then the number of columns.
std::vector<Index> first_columns(const Ions& ions, Family family);

/// Some of the columns. None stands for all.
using Selection = std::span<const Index>;

/// One column for each atom, each radial function and each m, with m fastest. It holds only their
/// factors: a real profile that the atoms of a species share, and a phase for each atom.
template <class Scalar>
class AtomicFunctions {
 public:
  /// With `axis`, g(q)·qˡY_lm gives way to its derivative along that.
  AtomicFunctions(const PlaneWaves& waves, const Ions& ions, Family family,
                  std::optional<int> axis = {});

  Index count() const { return std::ssize(columns_); }

  void fill(Range rows, Selection selection, Columns<Scalar> out) const;
  Matrix<Scalar> whole() const;

 private:
  struct Column {
    int atom;
    Index profile;
    bool is_odd;  // l
  };

  Index first_row_;  // among those of all ranks
  std::vector<Column> columns_;
  Matrix<RealOf<Scalar>> profiles_;  // with the sign of (−i)ˡ
  Matrix<Scalar> phases_;
};

}  // namespace orthowave::detail
