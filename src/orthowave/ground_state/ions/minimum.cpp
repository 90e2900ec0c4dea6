#include "orthowave/ground_state/ions/minimum.hpp"

#include "orthowave/energy/traits.hpp"
#include "orthowave/ground_state/ions/soft_mode.hpp"
#include "orthowave/structure/point_group.hpp"

namespace orthowave::detail {
namespace {

/// At the default force tolerance, a molecule is at rest if Newton's step moves no atom by more
/// than the first, in bohr, or gains less than the second, in hartree.
constexpr double resting_step = 5e-3, resting_gain = 2e-7;
/// In bohr: the first step off a saddle point, and how far what the probes found is trusted.
constexpr double escape_length = 0.3, reach_of_probes = 0.25;
/// In hartree. Smaller changes are judged by the forces.
constexpr double energy_noise = 1e-5;
/// In hartree/bohr². A weaker one may be the noise of a flat surface.
constexpr double saddle_curvature = 1.5e-3;

}  // namespace

Eigen::MatrixXd asymmetric_moves(const Calculation& calculation, const RelaxOptions& options) {
  const std::vector<Atom>& atoms = calculation.structure.atoms;
  const Index size = 3 * std::ssize(atoms);
  if (!options.keep_symmetry || !is_molecule(calculation) || !options.hold.empty() ||
      !options.scan.empty() || !allows(calculation.model, Use::symmetry))
    return Eigen::MatrixXd(size, 0);
  std::vector<Turn> group = molecular_symmetry(atoms);
  const auto free_axes_of = [](const Atom& atom) -> Matrix3 {
    return Vector3(atom.fixed[0] ? 0 : 1, atom.fixed[1] ? 0 : 1, atom.fixed[2] ? 0 : 1)
        .asDiagonal();
  };
  std::erase_if(group, [&](const Turn& turn) {
    return !std::ranges::equal(atoms, turn.images, [&](const Atom& atom, int image) {
      return (turn.rotation * free_axes_of(atom) - free_axes_of(atoms[image]) * turn.rotation)
          .isZero(1e-3);
    });
  });
  Eigen::MatrixXd moves = Eigen::MatrixXd::Identity(size, size);
  for (const auto& [rotation, images] : group) {
    for (Index a = 0; a < size / 3; ++a)
      moves.block<3, 3>(3 * Index{images[a]}, 3 * a) -= rotation / std::ssize(group);
  }
  return moves;
}

MinimumTest::MinimumTest(const Calculation& calculation, const RelaxOptions& options,
                         const Holds& holds, Visitor visit)
    : calculation_(calculation),
      options_(options),
      holds_(holds),
      visit_(std::move(visit)),
      tolerance_(std::min(options.force_tolerance / 15, 1e-4)) {}

// Without the forces that hold anything, so that differences give the Hessian of the Lagrangian.
Frame MinimumTest::frame_at(Vector x, bool is_probe) const {
  holds_.project(x);
  Frame frame = visit_(x, tolerance_, is_probe);
  Vector forces = frame.forces.reshaped();
  holds_.to_gradient(x, forces);
  frame.forces = forces.reshaped(3, forces.size() / 3);
  return frame;
}

LocalModel MinimumTest::model_at(const Vector& x) const {
  const Frame frame = frame_at(x, true);
  if (!holds_.empty())
    return {calculation_, frame, [this](const Vector& at) { return holds_.normals(at); }};
  if (asymmetric_.cols() == 0) return {calculation_, frame};
  return {calculation_, frame, [this](const Vector& /*at*/) { return asymmetric_; }};
}

void MinimumTest::probe(LocalModel& model) const {
  constexpr double length = 0.05;
  constexpr Index most = 14;
  probe_for_negative_curvature(
      model, {length, tolerance_, most, [&](const Vector& x) { return frame_at(x, true); }});
}

bool MinimumTest::settle(Vector& x, Index most_steps) {
  using Algebra = RowAlgebra<double>;
  LocalModel model = model_at(x);
  if (model.freedoms() == 0) return true;
  probe(model);
  const double scale = options_.force_tolerance / RelaxOptions().force_tolerance;
  const Vector probed = x;
  double radius = escape_length;
  for (int failures = 0; failures < 3; --most_steps) {
    Vector step = model.step_to_minimum(radius);
    const double gain =
        -Algebra().inner(step, model.gradient() + Algebra::product(model.hessian(), step) / 2);
    if (step.cwiseAbs().maxCoeff() < scale * resting_step || gain < scale * scale * resting_gain)
      return true;
    if (most_steps <= 0) return false;
    Vector next = x + step;
    holds_.project(next);
    const Frame frame = frame_at(next, false);
    step = model.internal_part(next - x);
    const Vector gradient = model.gradient_of(frame);
    double rise = frame.energy - model.energy();
    if (std::abs(rise) < energy_noise)
      rise = Algebra().inner(step, gradient + model.gradient()) / 2;
    const bool escapes = model.modes().values[0] < -saddle_curvature && step.norm() > radius / 2;
    if (rise > 0) {
      // Off a saddle point, −gain·t² + (rise + gain)·t⁴ is least at t² = gain/(2·(rise + gain)).
      radius = step.norm() * (escapes ? std::max(0.1, std::sqrt(gain / (3 * (rise + gain)))) : 0.5);
      if (!escapes) model.learn(step, gradient - model.gradient());
      ++failures;
      continue;
    }
    x = next;
    if (escapes || (x - probed).norm() > reach_of_probes) return false;
    model.move_to(frame);
  }
  return true;
}

std::optional<double> MinimumTest::force_at_saddle(const Vector& x) {
  constexpr double largest_force = 0.01, farthest = 0.15;
  LocalModel model = model_at(x);
  const double force = model.gradient().cwiseAbs().maxCoeff();
  if (model.freedoms() < 2 || force > largest_force) return std::nullopt;
  probe(model);
  const auto [curvatures, axes] = model.modes();
  const double slope = axes.col(0).dot(model.gradient().col(0));
  return curvatures[0] < -saddle_curvature && std::abs(slope / curvatures[0]) < farthest
             ? std::optional(force)
             : std::nullopt;
}

}  // namespace orthowave::detail
