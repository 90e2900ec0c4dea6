// The overlap S = I + P·Q·P* of ultrasoft and PAW potentials, where Q_ij is an augmentation charge.
#pragma once

#include <fmt/format.h>

#include "orthowave/energy/atomic/projectors.hpp"
#include "orthowave/structure/elements.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave::detail {

template <class Scalar>
class Overlap {
 public:
  explicit Overlap(const Projectors<Scalar>& projectors)
      : projectors_(projectors),
        charges_(
            projectors.sites().within_momenta(projectors.sites().of_species(&Species::overlap))) {}

  /// Q
  const OnSite& charges() const { return charges_; }

  /// Q·projections
  Matrix<Scalar> weights(const Matrix<Scalar>& projections) const {
    return projectors_.sites().times(charges_, 0, projections);
  }

  const Projectors<Scalar>& projectors() const { return projectors_; }

  /// Sx
  Matrix<Scalar> times(Index b, const View<Scalar>& x) const {
    Matrix<Scalar> y = x;
    projectors_.add(b, weights(projectors_.project(b, x)), y);
    return y;
  }

  /// Throws InputError unless S is positive definite. It differs from I only in the span of P, and
  /// little from one k-point to another.
  void check(const Blocks& blocks) const {
    const RowAlgebra<Scalar> algebra(blocks.group());
    const Sites& sites = projectors_.sites();
    const Matrix<Scalar> gram = projectors_.gram(0, Eigen::ArrayXd::Ones(blocks[0].waves->rows()));
    const auto [excess, vectors] = algebra.diagonalize(algebra.product(gram, weights(gram)), gram);
    std::string message;
    if (excess.size() > 0 && !(excess[0] > -1)) {
      Index largest = 0;
      (vectors.col(0).cwiseAbs2().array() * gram.diagonal().real().array()).maxCoeff(&largest);
      int atom = 0;
      while (sites.projectors(atom).end() <= largest) ++atom;
      message = fmt::format(
          "the overlap S is not positive: it has an eigenvalue of {:.3g} at atom {} ({}). That "
          "atom is too close to another for its ultrasoft or PAW potential, or its file is faulty",
          1 + excess[0], atom + 1, element_symbol(sites.ions().atoms()[atom].element));
    }
    message = blocks.world().first_message(message);
    if (!message.empty()) throw InputError(message);
  }

 private:
  const Projectors<Scalar>& projectors_;
  OnSite charges_;
};

}  // namespace orthowave::detail
