// Distances, angles and dihedrals that a relaxation holds: a manifold of the atoms' coordinates.
#pragma once

#include "orthowave/ground_state/calculation.hpp"
#include "orthowave/parallel/row_algebra.hpp"
#include "orthowave/stiefel/manifolds/euclidean.hpp"

namespace orthowave::detail {

class Holds : public stiefel::Euclidean<double, RowAlgebra<double>> {
 public:
  /// Those of `hold`, and last that of `scan`. Throws InputError.
  Holds(const Calculation& calculation, const RelaxOptions& options);

  bool empty() const { return held_.empty(); }

  /// In bohr or degrees. There are none without a scan.
  const std::vector<double>& scanned_values() const { return scanned_; }
  void scan_to(double value);

  /// Names a dihedral that has no meaning at x, since three of its atoms are in a line. Else empty.
  std::string straight_dihedral(const Point& x) const;

  /// The gradient of each at x, in a unit column, along the coordinates that are not fixed.
  Point normals(const Point& x) const;

  /// Moves x to the held values, by the way that strains its bonds least.
  void project(Point& x) const;
  double feasibility(const Point& x) const { return misses(x).norm(); }
  void to_gradient(const Point& x, Point& gradient) const;
  double aim(const Point& x, const Point& gradient, Point& direction) const;
  void step(const Point& x, const Point& direction, double tau, Point& scratch, Point& y) const;

 private:
  struct Held {
    std::vector<int> atoms;
    std::vector<Vector3> shifts = {};  // to the images that are meant
    double value = 0;

    double unit() const { return atoms.size() == 2 ? 1 : units::degree; }
    std::vector<Vector3> points(const Point& x) const;
    double miss(const Point& x) const;
  };

  /// Returns the numbers after the atoms, in bohr or degrees but for the third.
  std::vector<double> add(const std::string& text, bool is_isolated);
  Point misses(const Point& x) const;
  Point slopes(const Point& x) const;

  Structure structure_;
  std::vector<Held> held_;
  std::vector<double> scanned_;
};

}  // namespace orthowave::detail
