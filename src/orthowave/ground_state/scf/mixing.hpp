// Pulay's mixing of densities, with Kerker's screening of long waves.
#pragma once

#include <deque>
#include <optional>

#include "orthowave/basis/field_basis.hpp"
#include "orthowave/energy/densities.hpp"

namespace orthowave::detail {

class PulayMixer {
 public:
  /// A residual of the charge is let in with the factor share·G²/(G² + screening²).
  PulayMixer(const FieldBasis& basis, int spins, double share, double screening);

  /// Replaces `input`, which led to `output`, by the next one to try. The other parts are mixed in
  /// the proportions that are best for ρ.
  void mix(Densities& input, const Densities& output);

  /// The next density belongs to a slightly different problem, so only the differences still hold.
  void begin_anew() { last_.reset(); }

 private:
  struct Record {
    Components input;
    Components residual;
    Densities others;  // input + share·residual, of all parts but ρ
  };

  /// The components of the charge, followed by those of any magnetization.
  Components stacked(const SpinField& density) const;
  double inner(const Components& a, const Components& b) const;
  /// The combination of the differences whose residual is nearest to `residual`.
  Eigen::VectorXd best_weights(const Components& residual) const;

  const FieldBasis& basis_;
  double share_;
  Eigen::ArrayXd metric_;
  Eigen::ArrayXd damping_;
  std::optional<Record> last_;
  std::deque<Record> differences_;  // between one step and the next
};

}  // namespace orthowave::detail
