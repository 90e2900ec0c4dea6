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

/// The sizes in bytes of the vectors that this CPU has a kernel for, from the widest down.
const std::vector<int>& vector_sizes();

/// A grid's points in the order of the transform, padded with zeros to whole vectors.
template <class Real>
class LaneOrder {
 public:
  explicit LaneOrder(const std::array<int, 3>& shape, int vector_size = vector_sizes().front());

  Index size() const;
  /// `ordered` has size() entries, and `field` one for each point of the grid.
  void arrange(const double* field, Real* ordered) const;
  /// field = keep·field + the sum of these ordered fields.
  void add_up(const std::vector<const Real*>& ordered, bool keep, double* field) const;

 private:
  /// Calls visit(first place in the order, first index in the grid) for each row along axis 2.
  template <class Visit>
  void for_each_row(const Visit& visit) const;

  Index lanes_;
  std::array<std::vector<int>, 3> points_;  // along each axis, at each place
};

/// Threads may call it together. A lone caller's work is spread over the threads.
template <class Real>
class LaneTransform {
 public:
  using Value = std::complex<Real>;
  using Waves = std::vector<std::array<int, 3>>;

  static std::shared_ptr<const LaneTransform> make(const std::array<int, 3>& shape,
                                                   const Waves& waves,
                                                   int vector_size = vector_sizes().front());
  virtual ~LaneTransform() = default;

  // With f(r) = Σ in_G·e^(iGr), and fields in the LaneOrder:

  /// Adds a·(Re f)² + b·(Im f)² to the tally of each working thread.
  virtual void add_squares(const Value* in, Real a, Real b,
                           const std::vector<Real*>& tallies) const = 0;
  /// out_G = Σ_r potential(r)·f(r)·e^(−iGr). `in` may be `out`.
  virtual void multiply(const Value* in, const Real* potential, Value* out) const = 0;
  /// The same two for a spinor, whose two parts follow each other. Its ψ*ψ and ψ*σψ go to the four
  /// tallies, and the potential is V + B·σ.
  virtual void add_spin_density(const Value* in, Real weight,
                                const std::vector<std::array<Real*, 4>>& tallies) const = 0;
  virtual void multiply_spinor(const Value* in, const std::array<const Real*, 4>& potential,
                               Value* out) const = 0;

  /// field = keep·field + 2·Re f
  virtual void to_ordered(const Value* in, bool keep, Real* field) const = 0;
  /// out_G = Σ_r field(r)·e^(−iGr)
  virtual void from_ordered(const Real* field, Value* out) const = 0;

  /// The same two with Re f and Im f, and without the factor 2.
  virtual void to_parts(const Value* in, Real* re, Real* im) const = 0;
  virtual void from_parts(const Real* re, const Real* im, Value* out) const = 0;

  // With fields in the order of the grid:

  /// field = keep·field + 2·Re f + constant
  virtual void to_field(const Value* in, Real constant, bool keep, Real* field) const = 0;
  /// out_G = scale·Σ_r field(r)·e^(−iGr)
  virtual void from_field(const Real* field, Real scale, Value* out) const = 0;

  /// For vectors of this size. See kernel.cpp.
  template <int bytes>
  static std::shared_ptr<const LaneTransform> kernel(const std::array<int, 3>& shape,
                                                     const Waves& waves);
};

}  // namespace orthowave::detail
