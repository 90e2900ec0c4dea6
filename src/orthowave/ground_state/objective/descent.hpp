// What the direct minimization and SCF have in common with their caller.
#pragma once

#include <functional>

#include "orthowave/ground_state/objective/kohn_sham.hpp"

namespace orthowave::detail {

/// Is shown each iterate just after its evaluation, with the applications of H since the last call,
/// in whole blocks. `moved` is false for the point that the descent began with. Returns whether to
/// go on.
template <class Scalar>
using Watcher = std::function<bool(const Orbitals<Scalar>& point, double evaluations, bool moved)>;

}  // namespace orthowave::detail
