#include "orthowave/ground_state/scf/mixing.hpp"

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
  if (density.cols() == 1) return basis_.analyze(density.col(0));
  Components both(2 * basis_.size());
  both << basis_.analyze(density.col(0) + density.col(1)),
      basis_.analyze(density.col(0) - density.col(1));
  return both;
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

void PulayMixer::mix(Input& input, const SpinField& density, const OnSite& occupancies) {
  constexpr std::size_t history = 11;
  Record now{stacked(input.density), stacked(density),
             (1 - share_) * input.occupancies + share_ * occupancies};
  now.residual -= now.input;
  if (last_)
    differences_.push_back({now.input - last_->input, now.residual - last_->residual,
                            now.next_occupancies - last_->next_occupancies});
  if (differences_.size() > history) differences_.pop_front();

  // As a change of the output, so that any components beyond the basis follow the output.
  Components change = (damping_ - 1) * now.residual;
  const Eigen::VectorXd weights = best_weights(now.residual);
  input = {density, now.next_occupancies};
  for (Index i = 0; i < weights.size(); ++i) {
    change -= weights[i] * (differences_[i].input + damping_ * differences_[i].residual);
    input.occupancies -= weights[i] * differences_[i].next_occupancies;
  }
  last_ = std::move(now);
  const Index size = basis_.size();
  if (input.density.cols() == 1) return basis_.add_to(change, input.density.col(0));
  basis_.add_to((change.head(size) + change.tail(size)) / 2, input.density.col(0));
  basis_.add_to((change.head(size) - change.tail(size)) / 2, input.density.col(1));
}

}  // namespace orthowave::detail
