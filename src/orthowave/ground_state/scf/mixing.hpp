// Pulay's mixing of densities, with Kerker's screening of long waves.
#pragma once

#include <deque>

#include "orthowave/basis/field_basis.hpp"

namespace orthowave::detail {

class PulayMixer {
 public:
  /// A residual of the charge is let in with the factor share·G²/(G² + screening²).
  PulayMixer(const FieldBasis& basis, int spins, double share, double screening);

  /// Replaces `input`, which led to `output`, by the next density to try.
  void mix(SpinField& input, const SpinField& output);

 private:
  struct Record {
    Components input;
    Components residual;
  };

  /// The components of the charge, followed with two spins by those of the magnetization.
  Components stacked(const SpinField& density) const;
  double inner(const Components& a, const Components& b) const;
  /// The combination of the records, with weights that sum to 1, whose residual is least.
  Eigen::VectorXd best_weights() const;

  const FieldBasis& basis_;
  Eigen::ArrayXd metric_;
  Eigen::ArrayXd damping_;
  std::deque<Record> records_;
};

}  // namespace orthowave::detail
