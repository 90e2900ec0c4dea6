#include "orthowave/ground_state/ions/first_path.hpp"

#include <fmt/format.h>

#include <Eigen/Geometry>

#include "orthowave/energy/coulomb/boundary.hpp"
#include "orthowave/energy/traits.hpp"
#include "orthowave/ground_state/ions/local_model.hpp"
#include "orthowave/ground_state/ions/surface.hpp"
#include "orthowave/stiefel/manifolds/euclidean.hpp"
#include "orthowave/stiefel/minimize.hpp"
#include "orthowave/stiefel/random.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave::detail {
namespace {

Eigen::Matrix3Xd positions_of(const Structure& structure) {
  return coordinates_of(structure).reshaped(3, std::ssize(structure.atoms));
}

/// Makes the box of `start`, whose vectors are along the axes, leave the same vacuum around both.
void widen_box(Structure& start, Structure& end) {
  const Eigen::Matrix3Xd first = positions_of(start), last = positions_of(end);
  const Vector3 below = (first.rowwise().minCoeff() - last.rowwise().minCoeff()).cwiseMax(0);
  const Vector3 above = (last.rowwise().maxCoeff() - first.rowwise().maxCoeff()).cwiseMax(0);
  start.cell = Cell(start.cell.vectors() + Matrix3((below + above).asDiagonal()));
  for (Structure* structure : {&start, &end}) {
    for (Atom& atom : structure->atoms) atom.position += below;
  }
}

/// An atom goes to its nearest image, unless that is about as far, as in a hop of half the cell, or
/// unless then nothing would move.
void choose_images(const Structure& start, Structure& end, std::vector<std::string>& notes) {
  Structure nearest = end;
  for (std::size_t a = 0; a < end.atoms.size(); ++a) {
    const Vector3 written = end.atoms[a].position - start.atoms[a].position;
    const Vector3 shortest = start.cell.wrapped(written);
    if (1.25 * shortest.norm() < written.norm())
      nearest.atoms[a].position = start.atoms[a].position + shortest;
  }
  const auto apart = [](const Structure& a, const Structure& b) {
    return (coordinates_of(a) - coordinates_of(b)).cwiseAbs().maxCoeff();
  };
  if (apart(nearest, start) < 0.1 || apart(nearest, end) < 0.1) return;
  notes.emplace_back(
      "the atoms of the end were moved by cell vectors, to lie nearest to the start");
  end = std::move(nearest);
}

/// Σ (d − wanted)²/d⁴ over the pairs of atoms, a `share` of the way between two ends.
struct PairMisfit {
  const Cell* cell;  // null without images
  const Eigen::MatrixXd &first, &last;
  double share;

  Vector3 arm(const Eigen::MatrixXd& x, Index a, Index b) const {
    const Vector3 apart = Vector3(&x(3 * a)) - Vector3(&x(3 * b));
    return cell ? cell->wrapped(apart) : apart;
  }

  double operator()(const Eigen::MatrixXd& x, Eigen::MatrixXd& gradient) const {
    double sum = 0;
    gradient.setZero(x.rows(), 1);
    for (Index a = 0; a < x.rows() / 3; ++a) {
      for (Index b = 0; b < a; ++b) {
        const Vector3 apart = arm(x, a, b);
        const double d = apart.norm(),
                     miss = d - std::lerp(arm(first, a, b).norm(), arm(last, a, b).norm(), share);
        sum += miss * miss / std::pow(d, 4);
        const Vector3 pull = 2 * miss * (d - 2 * miss) / std::pow(d, 6) * apart;
        gradient.middleRows<3>(3 * a) += pull;
        gradient.middleRows<3>(3 * b) -= pull;
      }
    }
    return sum;
  }
};

}  // namespace

bool turns_freely(const Calculation& calculation) {
  return is_molecule(calculation) && allows(calculation.model, Use::symmetry) &&
         std::ranges::all_of(calculation.structure.atoms,
                             [](const Atom& atom) { return atom.fixed == Atom().fixed; });
}

// By Horn's quaternion (J. Opt. Soc. Am. A 4, 629).
Eigen::Matrix3Xd superposed(Eigen::Matrix3Xd moved, const Eigen::Matrix3Xd& fixed) {
  moved.colwise() -= Vector3(moved.rowwise().mean());
  const Matrix3 m = moved.lazyProduct(fixed.transpose());
  const Vector3 twist(m(1, 2) - m(2, 1), m(2, 0) - m(0, 2), m(0, 1) - m(1, 0));
  Eigen::MatrixXd form(4, 4);
  form(0, 0) = m.trace() + 1e-6;  // of equal fits, that which turns least
  form.bottomLeftCorner<3, 1>() = twist, form.topRightCorner<1, 3>() = twist;
  form.bottomRightCorner<3, 3>() = m + m.transpose() - m.trace() * Matrix3::Identity();
  const Eigen::VectorXd q = RowAlgebra<double>().diagonalize(form).vectors.col(3);
  const Matrix3 turn = Eigen::Quaterniond(q[0], q[1], q[2], q[3]).toRotationMatrix();
  return turn.lazyProduct(moved).colwise() + Vector3(fixed.rowwise().mean());
}

void join_ends(Calculation& calculation, Structure& end, std::vector<std::string>& notes) {
  Structure& start = calculation.structure;
  if (!std::ranges::equal(start.atoms, end.atoms, {}, &Atom::element, &Atom::element))
    throw InputError("the ends of a path need the same atoms, in the same order");
  const bool has_same_cell = (start.cell.vectors() - end.cell.vectors()).norm() < 1e-3;
  if (!has_same_cell && !(is_isolated(calculation.model) && start.cell.vectors().isDiagonal()))
    throw InputError("the ends of a path need the same cell");
  if (is_molecule(calculation)) {
    for (Structure* structure : {&start, &end}) {
      for (std::size_t a = 0; const Vector3& place : joined_positions(*structure))
        structure->atoms[a++].position = place;
    }
    Eigen::Matrix3Xd positions = positions_of(end);
    const auto held = std::ranges::find(start.atoms, std::array{true, true, true}, &Atom::fixed);
    if (turns_freely(calculation)) positions = superposed(positions, positions_of(start));
    // Each end has been put in the middle of a box of its own.
    if (!has_same_cell && held != start.atoms.end())
      positions.colwise() += Vector3(held->position - positions.col(held - start.atoms.begin()));
    end = with_coordinates(start, positions.reshaped());
    if (!has_same_cell) widen_box(start, end);
  } else {
    choose_images(start, end, notes);
  }
  Eigen::MatrixXd last = coordinates_of(end);
  for (Index i = 0; i < last.size(); ++i) {
    const Atom& atom = start.atoms[i / 3];
    if (atom.fixed[i % 3] &&
        std::abs(std::exchange(last(i), atom.position[i % 3]) - atom.position[i % 3]) > 1e-2)
      throw InputError(fmt::format(
          "atom {} is fixed, but the ends of the path have it in two places", i / 3 + 1));
  }
  end = with_coordinates(start, last);
  if ((last - coordinates_of(start)).norm() < 0.05)
    throw InputError("the ends of the path are the same structure");
}

Eigen::MatrixXd first_path(const Calculation& start, const Structure& end, int count) {
  using Algebra = RowAlgebra<double>;
  const Eigen::MatrixXd first = coordinates_of(start.structure), last = coordinates_of(end);
  const Eigen::MatrixXd stride = (last - first) / (count + 1),
                        moves = internal_moves(start, start.structure);
  // Each image keeps its place along the line, or it might fall onto an end.
  const auto across = [&](const Eigen::MatrixXd& move) -> Eigen::MatrixXd {
    const Eigen::MatrixXd free = Algebra::product(moves, Algebra().overlap(moves, move));
    return free - Algebra().inner(stride, free) / stride.squaredNorm() * stride;
  };
  // Atoms that would pass through each other need a side to pass on.
  const Eigen::MatrixXd nudge = 1e-3 * across(stiefel::random_matrix<double>(first.rows(), 1, 1));
  Eigen::MatrixXd path(first.rows(), count + 2);
  path.col(0) = first, path.col(count + 1) = last;
  for (int i = 1; i <= count; ++i) {
    const PairMisfit misfit{is_molecule(start) ? nullptr : &start.structure.cell, first, last,
                            i / (count + 1.0)};
    const Eigen::MatrixXd straight = first + i * stride;
    const auto objective = [&](const Eigen::MatrixXd& x, Eigen::MatrixXd& gradient) {
      // To the line. Else a molecule would keep its distances by turning, and not by bending.
      constexpr double spring = 3e-3;
      const double value = misfit(x, gradient) + spring / 2 * (x - straight).squaredNorm();
      gradient = across(gradient + spring * (x - straight));
      return value;
    };
    path.col(i) = stiefel::minimize(stiefel::Euclidean<double, Algebra>(), objective,
                                    Eigen::MatrixXd(path.col(i - 1) + stride + nudge),
                                    {.tolerance = 0,
                                     .max_iterations = 200,
                                     .step_rule = stiefel::StepRule::lbfgs,
                                     .max_step_length = 0.1})
                      .x;
  }
  return path;
}

}  // namespace orthowave::detail
