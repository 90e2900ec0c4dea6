#include "orthowave/energy/solvent/dielectric.hpp"

#include <algorithm>
#include <cmath>

#include "orthowave/structure/units.hpp"

namespace orthowave::detail {

Dielectric::Dielectric(const FieldBasis& basis, const Coulomb& coulomb)
    : grid_(basis.grid()),
      stencil_(grid_),
      coulomb_(coulomb.with_laplacian(stencil_.eigenvalues(basis))) {}

double Dielectric::integrate(const std::function<double(Index, Index)>& body) const {
  constexpr Index stretch = 1024;  // which stays in the cache from one statement to the next
  return grid_.volume_element() * parallel_sum(grid_.size(), light_work, [&](Range part) {
           double sum = 0;
           for (Index i = part.first; i < part.end(); i += stretch)
             sum += body(i, std::min(stretch, part.end() - i));
           return sum;
         });
}

double Dielectric::potential_of(const Field& charge, Field& potential) const {
  parallel_ranges(charge.size(), light_work,
                  [&](Range part) { potential.segment(part.first, part.size) = 0; });
  return 2 * coulomb_.add_potential(charge, potential);
}

// The first residual measures how far the charge has moved. The error must be small beside that.
void Dielectric::solve(Precision precision) {
  constexpr int most_steps = 100;
  double square = potential_of(residual_, correction_), last_square = HUGE_VAL;
  const bool is_full = precision == Precision::full;
  const double target =
      std::clamp(0.3 * std::sqrt(std::abs(square)), is_full ? 1e-13 : 3e-7, is_full ? 1e-6 : 1e-2);
  for (int count = 0; count < most_steps && square > 0; ++count) {
    const double memory = square / last_square;
    const double curvature = integrate([&](Index i, Index n) {
      auto step = step_.segment(i, n), response = step_response_.segment(i, n);
      step = residual_.segment(i, n) + memory * step;
      response = correction_.segment(i, n) + memory * response;
      return (response * (step + q_.segment(i, n) * response)).sum();
    });
    if (!(curvature > 0)) return;
    const double length = square / curvature;
    integrate([&](Index i, Index n) {
      const auto step = step_.segment(i, n), response = step_response_.segment(i, n);
      induced_.segment(i, n) += length * step;
      response_.segment(i, n) += length * response;
      residual_.segment(i, n) -= length * (step + q_.segment(i, n) * response);
      return 0;
    });
    if (std::sqrt(square) < target) return;  // measuring once more would cost as much as a step
    last_square = std::exchange(square, potential_of(residual_, correction_));
  }
}

double Dielectric::differentiate(Field& charge, Field& root, Precision precision) {
  for (Field* field :
       {&bare_, &q_, &induced_, &response_, &residual_, &correction_, &step_, &step_response_}) {
    if (field->size() == 0) field->setZero(charge.size());
  }
  potential_of(charge, bare_);
  stencil_.apply(1 / (4 * pi), root, q_);
  integrate([&](Index i, Index n) {
    const auto g = root.segment(i, n);
    q_.segment(i, n) /= g;
    residual_.segment(i, n) = charge.segment(i, n) * (1 / g - 1) - induced_.segment(i, n) -
                              q_.segment(i, n) * (bare_.segment(i, n) + response_.segment(i, n));
    return 0;
  });
  solve(precision);

  Field &square = residual_, &bend = correction_;  // ψ²/g, and its Laplacian
  const double energy = integrate([&](Index i, Index n) {
    const auto g = root.segment(i, n), response = response_.segment(i, n);
    const auto psi = bare_.segment(i, n) + response;
    square.segment(i, n) = psi.square() / g;
    return (psi * (charge.segment(i, n) * (1 / g - 1) - q_.segment(i, n) * psi / 2) -
            induced_.segment(i, n) * response / 2)
        .sum();
  });
  stencil_.apply(1 / (4 * pi), square, bend);
  integrate([&](Index i, Index n) {
    auto g = root.segment(i, n), c = charge.segment(i, n), phi = step_.segment(i, n);
    phi = (bare_.segment(i, n) + response_.segment(i, n)) / g;
    g = (q_.segment(i, n) * square.segment(i, n) - bend.segment(i, n)) / 2 - c * phi / g;
    c = phi - bare_.segment(i, n);
    return 0;
  });
  return energy;
}

}  // namespace orthowave::detail
