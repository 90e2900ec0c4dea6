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

}  // namespace

template <class Scalar>
Matrix<Scalar> copy_of_columns(const OrbitalBlock& source, Index count, const Communicator& world,
                               const PlaneWaves* waves) {
  const std::vector<Miller> known = world.concatenate<Miller>(source.miller);
  const auto places = waves ? places_in(known, waves->local_miller()) : std::vector<Index>();
  const Index rows = std::ssize(places);
  Matrix<Scalar> x = Matrix<Scalar>::Zero(source.components * rows, count);
  WholeColumns columns(source, world);
  for (Index j = 0; j < count; ++j) {
    const auto column = columns(j);
    for (Index part = 0; part < source.components; ++part) {
      for (Index i = 0; i < rows; ++i) {
        if (places[i] >= 0)
          x(part * rows + i, j) =
              stored<Scalar>(waves->local.first + i, column[part * known.size() + places[i]]);
      }
    }
  }
  return x;
}

template Matrix<Complex> copy_of_columns(const OrbitalBlock&, Index, const Communicator&,
                                         const PlaneWaves*);

namespace {

/// The starting moments along their common axis, times the moments that a collinear guess has.
/// It is 1 or −1 if they are in proportion.
double likeness(const GroundState& guess, const Structure& structure) {
  const std::optional<Vector3> axis = common_axis(structure);
  if (!axis || guess.moments.size() == 0) return 0;
  Eigen::VectorXd starts(guess.moments.size());
  for (Index a = 0; a < starts.size(); ++a)
    starts[a] = axis->dot(moment_vector(structure.atoms[a]));
  return starts.normalized().dot(guess.moments) / std::max(guess.moments.norm(), 0.05);
}

/// The lowest orbitals of both spins of a collinear guess at one k-point, as spinors along the
/// starting moments.
template <class Scalar>
RitzVectors<Scalar> as_spinors(const GroundState& guess, int kpoint, const System& system,
                               const PlaneWaves* waves) {
  const Structure& structure = system.ions.structure();
  const Vector3 axis = std::copysign(1.0, likeness(guess, structure)) *
                       common_axis(structure).value_or(Vector3::UnitZ());
  const double cosine = std::sqrt(std::max(1 + axis.z(), 0.0) / 2);
  const Complex sine =
      std::polar(std::sqrt(std::max(1 - axis.z(), 0.0) / 2), std::atan2(axis.y(), axis.x()));
  const Eigen::Matrix2cd spinors{{cosine, -std::conj(sine)}, {sine, cosine}};

  std::vector<Matrix<Complex>> of_spins;
  std::vector<std::tuple<bool, double, int, Index>> order;  // filled ones first, and then by level
  for (const int spin : {0, 1}) {
    const OrbitalBlock& source =
        guess.blocks[kpoint + spin * guess.blocks.back().spin * system.blocks.total()];
    of_spins.push_back(
        copy_of_columns<Complex>(source, source.eigenvalues.size(), system.blocks.world(), waves));
    for (Index j = 0; j < source.eigenvalues.size(); ++j)
      order.emplace_back(!guess.fermi_level && source.occupations[j] == 0, source.eigenvalues[j],
                         spin, j);
  }
  std::ranges::sort(order);
  const Index rows = of_spins[0].rows();
  RitzVectors<Scalar> all{Matrix<Scalar>(2 * rows, order.size()), Eigen::ArrayXd(order.size())};
  if constexpr (is_complex<Scalar>) {
    for (Index column = 0; const auto& [is_empty, level, spin, j] : order) {
      for (const int part : {0, 1})
        all.x.col(column).segment(part * rows, rows) =
            (spinors(part, spin) * of_spins[spin].col(j)).template cast<Scalar>();
      all.values[column++] = level;
    }
  }
  return all;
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
    const Matrix<Scalar> shares =
        algebra.solve(gram, algebra.overlap(functions, waves.parts(x[b])));
    functions -= AtomicFunctions<Scalar>(waves, system.ions, &Species::orbitals).whole();
    algebra.add_product(functions, -shares, waves.parts(x[b]));
  });
}

bool lacks_order(const GroundState& guess, const Structure& structure) {
  return guess.blocks.front().components == 1 && !has_time_reversal(structure) &&
         std::abs(likeness(guess, structure)) < 0.8;
}

template <class Scalar>
Orbitals<Scalar> carry_over(const GroundState& guess, const System& system, const Filling& filling,
                            const Calculation& calculation) {
  const Blocks& blocks = system.blocks;
  Orbitals<Scalar> orbitals = new_orbitals<Scalar>(blocks, filling.smeared());
  for (int index = 0; index < blocks.total(); ++index) {
    const OrbitalBlock& source = guess.blocks[index];
    const Index b = index - blocks[0].index;
    const PlaneWaves* waves = b >= 0 && b < blocks.size() ? blocks[b].waves.get() : nullptr;
    const bool is_alike = source.components == filling.components;
    RitzVectors<Scalar> known = is_alike ? RitzVectors<Scalar>{{}, source.eigenvalues}
                                         : as_spinors<Scalar>(guess, index, system, waves);
    Index columns = filling.orbitals[source.spin];
    if (filling.smeared() && !calculation.electrons.bands && filling.given.empty())
      columns = std::max(columns, known.values.size());
    const Index copied = std::min(columns, known.values.size());
    if (is_alike) known.x = copy_of_columns<Scalar>(source, copied, blocks.world(), waves);
    if (!waves) continue;
    known.x.conservativeResizeLike(Matrix<Scalar>::Zero(known.x.rows(), columns));
    add_noise<Scalar>(blocks[b], 0, 1, known.x.rightCols(columns - copied));
    blocks.visit(b, [&](Index /*b*/) { orbitals.x[b] = std::move(known.x); });
    if (!filling.smeared()) continue;
    Eigen::ArrayXd levels =
        Eigen::ArrayXd::Constant(columns, 1 + (copied > 0 ? known.values.maxCoeff() : 0));
    levels.head(copied) = known.values.head(copied);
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
