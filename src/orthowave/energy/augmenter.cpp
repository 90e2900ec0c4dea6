#include "orthowave/energy/augmenter.hpp"

#include <fmt/format.h>

#include "orthowave/structure/elements.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave::detail {

template <class Scalar>
Augmenter<Scalar>::Augmenter(const System& system)
    : system_(system),
      projectors_(system.blocks, system.ions),
      charges_(system.fields, system.ions, system.sites, system.blocks.world()),
      average_(system.ions, system.sites, system.symmetry),
      overlaps_(system.sites.of_species(&Species::overlap)),
      projections_(system.blocks.size()) {}

template <class Scalar>
auto Augmenter<Scalar>::take_orbitals(const BlockMatrices<Scalar>& x, const BlockValues& electrons)
    -> Fields {
  const OnSite none = OnSite::Zero(system_.sites.size(), system_.blocks.spins());
  occupancies_ = system_.blocks.sum_of(none, [&](Index b) {
    OnSite mine = none;
    projections_[b] = project(b, x[b]);
    system_.sites.add_occupancies(projections_[b], electrons[b], system_.blocks[b].spin, mine);
    return mine;
  });
  average_(occupancies_);
  return charges_.density(occupancies_);
}

template <class Scalar>
void Augmenter<Scalar>::set_couplings(Fields potential, const OnSite& occupancies,
                                      EnergyTerms& energy) {
  if (occupancies.rows() != system_.sites.size() || occupancies.cols() != potential.cols())
    throw InputError("the occupancies of the state do not fit its pseudopotentials");
  potential_ = std::move(potential);
  couplings_ = charges_.couplings(potential_);
  system_.potential.add_on_site(occupancies, couplings_,
                                is_single<Scalar> ? Precision::single : Precision::full, energy);
  average_(couplings_);
}

template <class Scalar>
OnSite Augmenter<Scalar>::couplings_at(Index b, double level) const {
  return couplings_.col(system_.blocks[b].spin) - level * overlaps_;
}

template <class Scalar>
void Augmenter<Scalar>::add_couplings(Index b, const Matrix<Scalar>& projections,
                                      Columns<Scalar> y) const {
  projectors_.add(b, system_.sites.times(couplings_, system_.blocks[b].spin, projections), y);
}

template <class Scalar>
void Augmenter<Scalar>::add_overlap(Index b, const Matrix<Scalar>& projections,
                                    Columns<Scalar> y) const {
  projectors_.add(b, system_.sites.times(overlaps_, 0, projections), y);
}

// S differs from I only in the span of P, and little from one k-point to another.
template <class Scalar>
void Augmenter<Scalar>::check_overlap() const {
  const RowAlgebra<Scalar> algebra(system_.blocks.group());
  const Matrix<Scalar> gram = algebra.hermitian_overlap(projectors_[0], projectors_[0]);
  const auto [excess, vectors] =
      algebra.diagonalize(algebra.product(gram, system_.sites.times(overlaps_, 0, gram)), gram);
  std::string message;
  if (excess.size() > 0 && !(excess[0] > -1)) {
    Index largest = 0;
    (vectors.col(0).cwiseAbs2().array() * gram.diagonal().real().array()).maxCoeff(&largest);
    int atom = 0;
    while (system_.sites.projectors(atom).end() <= largest) ++atom;
    message = fmt::format(
        "the overlap S is not positive: it has an eigenvalue of {:.3g} at atom {} ({}). That atom "
        "is "
        "too close to another for its ultrasoft or PAW potential, or its file is faulty",
        1 + excess[0], atom + 1, element_symbol(system_.ions.atoms()[atom].element));
  }
  message = system_.blocks.world().first_message(message);
  if (!message.empty()) throw InputError(message);
}

// 2·(D·B·f − Q·B·Λ), with the multipliers Λ = X*HX·f.
template <class Scalar>
Matrix<Scalar> Augmenter<Scalar>::sensitivity(Index b, const Eigen::ArrayXd& electrons,
                                              const BlockMatrices<Scalar>& levels) const {
  Matrix<Scalar> sum = system_.sites.times(couplings_, system_.blocks[b].spin, projections_[b]);
  if (!levels.empty())
    sum -=
        system_.sites.times(overlaps_, 0, RowAlgebra<Scalar>::product(projections_[b], levels[b]));
  return sum * (2 * electrons).matrix().cast<RealOf<Scalar>>().asDiagonal();
}

template <class Scalar>
Forces Augmenter<Scalar>::forces(const BlockMatrices<Scalar>& x, const BlockValues& electrons,
                                 const BlockMatrices<Scalar>& levels) const {
  const Forces none = Forces::Zero(3, system_.ions.count());
  const Forces of_projectors = system_.blocks.sum_of(none, [&](Index b) {
    Forces sum = none;
    projectors_.add_forces(b, x[b], sensitivity(b, electrons[b], levels), sum);
    return sum;
  });
  return of_projectors + charges_.forces(occupancies_, potential_);
}

template <class Scalar>
Matrix3 Augmenter<Scalar>::stress(const BlockMatrices<Scalar>& x, const BlockValues& electrons,
                                  const BlockMatrices<Scalar>& levels) const {
  const auto of_projectors = system_.blocks.sum_of<Matrix3>(Matrix3::Zero(), [&](Index b) {
    return projectors_.stress(b, x[b], sensitivity(b, electrons[b], levels));
  });
  return of_projectors + charges_.stress(occupancies_, potential_);
}

ORTHOWAVE_INSTANTIATE_CLASS(Augmenter);

}  // namespace orthowave::detail
