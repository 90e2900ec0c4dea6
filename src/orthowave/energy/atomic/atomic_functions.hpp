// Functions f(|r − R|)·Y_lm on the atoms, in plane waves: (−i)ˡ·g(q)·qˡY_lm·e^(−iq·R)/√Ω at q = k +
// G.
#pragma once

#include <optional>
#include <vector>

#include "orthowave/basis/plane_waves.hpp"
#include "orthowave/energy/atomic/ions.hpp"

namespace orthowave::detail {

/// The first column of each atom, and then the number of columns.
std::vector<Index> first_columns(const Ions& ions, Family family);

/// One column for each atom, each radial function and each m, with m fastest. With `axis`,
/// g(q)·qˡY_lm gives way to its derivative along that.
template <class Scalar>
Matrix<Scalar> atomic_functions(const PlaneWaves& waves, const Ions& ions, Family family,
                                std::optional<int> axis = {});

}  // namespace orthowave::detail
