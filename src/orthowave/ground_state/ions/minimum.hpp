// Small forces do not make a molecule's minimum: it may sit on a saddle point, as a symmetric start
// does, or far from the bottom of a soft well. Its curvature tells.
#pragma once

#include "orthowave/ground_state/ions/holds.hpp"
#include "orthowave/ground_state/ions/local_model.hpp"

namespace orthowave::detail {

/// I − P, where P averages a move over the point group of a molecule that is to keep it. Else it
/// has no columns.
Eigen::MatrixXd asymmetric_moves(const Calculation& calculation, const RelaxOptions& options);

class MinimumTest {
 public:
  using Vector = LocalModel::Vector;
  /// Solves at x to a residual. A geometry that only probes the curvature is no step.
  using Visitor = std::function<Frame(const Vector& x, double tolerance, bool is_probe)>;

  MinimumTest(const Calculation& calculation, const RelaxOptions& options, const Holds& holds,
              Visitor visit);

  /// Takes at most so many Newton steps from x, while they are long or lead off a saddle point.
  /// Returns whether it has come to rest. If not, the descent must go on from x.
  bool settle(Vector& x, Index most_steps);

  /// The asymmetric_moves of its molecule.
  const Eigen::MatrixXd& asymmetric() const { return asymmetric_; }

  /// The largest force at x, if that is a saddle point or nearly so.
  std::optional<double> force_at_saddle(const Vector& x);

 private:
  Frame frame_at(Vector x, bool is_probe) const;
  LocalModel model_at(const Vector& x) const;
  void probe(LocalModel& model) const;

  const Calculation& calculation_;
  const RelaxOptions& options_;
  const Holds& holds_;
  Visitor visit_;
  double tolerance_;
  Eigen::MatrixXd asymmetric_ = asymmetric_moves(calculation_, options_);
};

}  // namespace orthowave::detail
