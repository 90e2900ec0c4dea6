// Orbitals from an earlier result, carried into the present basis, geometry and ranks.
#include "orthowave/ground_state/start/start.hpp"

#include <algorithm>
#include <numeric>

#include "orthowave/energy/atomic/atomic_functions.hpp"
#include "orthowave/ground_state/objective/stored_parts.hpp"
#include "orthowave/ground_state/start/differences.hpp"
#include "orthowave/ground_state/start/noise.hpp"

namespace orthowave::detail {
namespace {

/// For each wanted G, its place in `known`, or −1.
std::vector<Index> places_in(const std::vector<Miller>& known, std::span<const Miller> wanted) {
  std::vector<Index> order(known.size());
  std::iota(order.begin(), order.end(), 0);
  if (std::ranges::equal(known, wanted)) return order;
  const auto wave = [&](Index i) { return known[i]; };
  std::ranges::sort(order, {}, wave);
  std::vector<Index> places;
  for (const Miller& m : wanted) {
    const auto found = std::ranges::lower_bound(order, m, {}, wave);
    places.push_back(found != order.end() && known[*found] == m ? *found : -1);
  }
  return places;
}

/// Fills the first `count` columns of x, one at a time so that no rank ever holds the whole block.
/// `waves` is null on the ranks of other groups.
template <class Scalar>
void copy_columns(const OrbitalBlock& source, Index count, const Communicator& world,
                  const PlaneWaves* waves, Matrix<Scalar>& x) {
  const std::vector<Miller> known = world.concatenate<Miller>(source.miller);
  const auto places = waves ? places_in(known, waves->local_miller()) : std::vector<Index>();
  WholeColumns columns(source, world);
  for (Index j = 0; j < count; ++j) {
    const auto column = columns(j);
    for (Index i = 0; i < std::ssize(places); ++i) {
      if (places[i] >= 0) x(i, j) = stored<Scalar>(waves->local.first + i, column[places[i]]);
    }
  }
}

/// In bohr. A move below this is not worth following.
constexpr double least_followed_move = 1e-4;

}  // namespace

template <class Scalar>
void follow_atoms(const Structure& before, const System& system, StoredBlocks<Scalar>& x) {
  Structure earlier = system.ions.structure();
  for (std::size_t a = 0; a < earlier.atoms.size(); ++a)
    earlier.atoms[a].position =
        earlier.cell.vectors() * before.cell.fractional(before.atoms[a].position);
  if (distance_between(earlier, system.ions.structure()) < least_followed_move) return;
  const Ions ions = system.ions.moved_to(earlier);
  const RowAlgebra<Scalar> algebra(system.blocks.group());
  system.blocks.for_each([&](Index b) {
    const PlaneWaves& waves = *system.blocks[b].waves;
    Matrix<Scalar> functions = AtomicFunctions<Scalar>(waves, ions, &Species::orbitals).whole();
    Matrix<Scalar> gram = algebra.hermitian_overlap(functions, functions);
    gram.diagonal().array() += RealOf<Scalar>(1e-2);  // damps nearly dependent combinations
    const Matrix<Scalar> shares = algebra.solve(gram, algebra.overlap(functions, x[b]));
    functions -= AtomicFunctions<Scalar>(waves, system.ions, &Species::orbitals).whole();
    algebra.add_product(functions, -shares, x[b]);
  });
}

template <class Scalar>
Orbitals<Scalar> carry_over(const GroundState& guess, const System& system, const Filling& filling,
                            const Calculation& calculation) {
  const Blocks& blocks = system.blocks;
  Orbitals<Scalar> orbitals = new_orbitals<Scalar>(blocks, filling.smeared());
  for (int index = 0; index < blocks.total(); ++index) {
    const OrbitalBlock& source = guess.blocks[index];
    const Index known = source.eigenvalues.size();
    Index columns = filling.orbitals[source.spin];
    if (filling.smeared() && !calculation.electrons.bands) columns = std::max(columns, known);
    const Index copied = std::min(columns, known);

    const Index b = index - blocks[0].index;
    const bool mine = b >= 0 && b < blocks.size();
    Matrix<Scalar> x = Matrix<Scalar>::Zero(mine ? blocks[b].waves->rows() : 0, columns);
    copy_columns(source, copied, blocks.world(), mine ? blocks[b].waves.get() : nullptr, x);
    if (!mine) continue;
    add_noise<Scalar>(blocks[b], 0, 1, x.rightCols(columns - copied));
    blocks.visit(b, [&](Index /*b*/) { orbitals.x[b] = std::move(x); });
    if (!filling.smeared()) continue;
    Eigen::ArrayXd levels =
        Eigen::ArrayXd::Constant(columns, 1 + (known > 0 ? source.eigenvalues.maxCoeff() : 0));
    levels.head(copied) = source.eigenvalues.head(copied);
    orbitals.eta[b] = diagonal_matrix<Scalar>(levels);
  }

  follow_atoms(guess.structure, system, orbitals.x);
  return orbitals;
}

#define INSTANTIATE(S)                                                                  \
  template void follow_atoms(const Structure&, const System&, StoredBlocks<S>&);        \
  template Orbitals<S> carry_over<S>(const GroundState&, const System&, const Filling&, \
                                     const Calculation&);
ORTHOWAVE_FOR_EACH_SCALAR(INSTANTIATE)
#undef INSTANTIATE

}  // namespace orthowave::detail
