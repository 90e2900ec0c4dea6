#include "orthowave/ground_state/scf/mixing.hpp"

#include <span>
#include "orthowave/parallel/lapack.hpp"

namespace orthowave::detail {

// The charge is measured by its Hartree energy, and the magnetization like a wave of G = 2/bohr.
PulayMixer::PulayMixer(const FieldBasis& basis, int spins, double share, double screening)
    : basis_(basis),
      share_(share),
      metric_(Eigen::ArrayXd::Constant(spins * basis.size(), 0.25)),
      damping_(Eigen::ArrayXd::Constant(spins * basis.size(), share)) {
  metric_.head(basis.size()) = basis.squared().inverse();
  damping_.head(basis.size()) *= basis.squared() / (basis.squared() + screening * screening);
  metric_[0] = 0;
  damping_[0] = 1;
}

Components PulayMixer::stacked(const SpinField& density) const {
  Components all(density.cols() * basis_.size());
  if (density.cols() == 2) {
    all << basis_.analyze(density.col(0) + density.col(1)),
        basis_.analyze(density.col(0) - density.col(1));
    return all;
  }
  for (Index column = 0; column < density.cols(); ++column)
    all.segment(column * basis_.size(), basis_.size()) = basis_.analyze(density.col(column));
  return all;
}

double PulayMixer::inner(const Components& a, const Components& b) const {
  return (metric_ * (a.real() * b.real() + a.imag() * b.imag())).sum();
}

Eigen::VectorXd PulayMixer::best_weights(const Components& residual) const {
  const Index count = std::ssize(differences_);
  Matrix<double> overlaps(count, count);
  Eigen::VectorXd wanted(count);
  parallel_for(count * count, [&](Index n) {
    const Index i = n / count;
    const Index j = n % count;
    if ((i + j) % 2 == int{i < j} || i == j)
      overlaps(i, j) = overlaps(j, i) = inner(differences_[i].residual, differences_[j].residual);
    if (i == j) wanted[i] = inner(differences_[i].residual, residual);
  });
  overlaps.diagonal() = overlaps.diagonal().array() * (1 + 1e-10) + 1e-100;
  return Lapack<double>::solve(overlaps, wanted);
}

void PulayMixer::mix(Densities& input, const Densities& output) {
  constexpr std::size_t history = 11;
  constexpr auto other_parts = std::span(density_parts).subspan<1>();
  Record now{stacked(input.charge), stacked(output.charge), {}};
  now.residual -= now.input;
  for (const auto part : other_parts)
    now.others.*part = (1 - share_) * input.*part + share_ * output.*part;
  if (last_) {
    differences_.push_back({now.input - last_->input, now.residual - last_->residual, now.others});
    for (const auto part : other_parts) differences_.back().others.*part -= last_->others.*part;
  }
  if (differences_.size() > history) differences_.pop_front();

  // As a change of the output, so that any components beyond the basis follow the output.
  Components change = (damping_ - 1) * now.residual;
  const Eigen::VectorXd weights = best_weights(now.residual);
  input = now.others;
  for (Index i = 0; i < weights.size(); ++i) {
    change -= weights[i] * (differences_[i].input + damping_ * differences_[i].residual);
    for (const auto part : other_parts) input.*part -= weights[i] * differences_[i].others.*part;
  }
  last_ = std::move(now);

  const Index size = basis_.size();
  input.charge = output.charge;
  if (input.charge.cols() == 2) {
    change.tail(size) = (change.head(size) - change.tail(size)) / 2;
    change.head(size) -= change.tail(size);
  }
  for (Index column = 0; column < input.charge.cols(); ++column)
    basis_.add_to(change.segment(column * size, size), input.charge.col(column));
}

}  // namespace orthowave::detail
