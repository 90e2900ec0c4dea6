// Sphere → grid → sphere for one orbital or field, with a line of the grid in each SIMD lane.
//
// Axis 0 is transformed on the "sticks" that pierce the sphere, a stick in each lane. One transpose
// then puts a plane in each lane. Axis 1 is transformed on the lines that hold sticks, and each
// line of axis 2 goes to the grid, is used, and comes back while it is in the cache. So the grid is
// never stored, and fields are given in the order in which the points come up: see LaneOrder.
#pragma once

#include <array>
#include <complex>
#include <memory>
#include <vector>

#include "orthowave/parallel/threads.hpp"

namespace orthowave::detail {

/// A grid's points in the order of the transform, padded with zeros to whole vectors.
template <class Real>
class LaneOrder {
 public:
  explicit LaneOrder(const std::array<int, 3>& shape);

  Index size() const;
  /// `ordered` has size() entries, and `field` one for each point of the grid.
  void arrange(const double* field, Real* ordered) const;
  /// field = the sum of these ordered fields.
  void add_up(const std::vector<const Real*>& ordered, double* field) const;

 private:
  /// Calls visit(place in the order, index in the grid) for each point.
  template <class Visit>
  void for_each_point(const Visit& visit) const;

  std::array<std::vector<int>, 3> points_;  // along each axis, at each place
};

/// Threads may call it together. A lone caller's work is spread over the threads.
template <class Real>
class LaneTransform {
 public:
  using Value = std::complex<Real>;

  LaneTransform(const std::array<int, 3>& shape, const std::vector<std::array<int, 3>>& waves);

  /// With f(r) = Σ in_G·e^(iGr), adds a·(Re f)² + b·(Im f)² to the tally of each working thread.
  void add_squares(const Value* in, Real a, Real b, const std::vector<Real*>& tallies) const;

  /// out_G = Σ_r potential(r)·f(r)·e^(−iGr). `in` may be `out`.
  void multiply(const Value* in, const Real* potential, Value* out) const;

  /// field = keep·field + 2·Re f + constant, in the order of the grid.
  void to_field(const Value* in, Real constant, bool keep, Real* field) const;

  /// out_G = scale·Σ_r field(r)·e^(−iGr)
  void from_field(const Real* field, Real scale, Value* out) const;

 private:
  class Kernel;
  std::shared_ptr<const Kernel> kernel_;
};

}  // namespace orthowave::detail
