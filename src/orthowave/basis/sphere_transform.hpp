// The transform between a sphere of plane waves and a field on the grid, by FFTW.
//
// The sphere fills a sixteenth of the grid's box, so most lines are zero and are skipped. Axis 0 is
// transformed on the "sticks" that pierce the sphere. Then each plane is finished in cache: axis 1
// on the lines that hold sticks, axis 2 on all, the caller's work, and the same way back.
#pragma once

#include <functional>
#include <vector>

#include "orthowave/basis/line_fft.hpp"
#include "orthowave/basis/sphere.hpp"

namespace orthowave::detail {

/// Where the plane waves of one sphere lie in a grid.
struct SphereLayout {
  /// Sticks are transformed in bundles of this many.
  static constexpr int bundle = 16;

  struct Entry {
    int row;   ///< in the list of plane waves
    int slot;  ///< in the bundle
  };

  SphereLayout(const GridShape& grid_shape, const std::vector<Miller>& waves);

  Index bundles() const { return std::ssize(bundle_starts) - 1; }

  GridShape shape;
  std::vector<int> lines;   ///< the positions along axis 2 that hold sticks
  std::vector<int> sticks;  ///< of each stick: (its line)·n₁ + its position along axis 1
  std::vector<Entry> entries;
  std::vector<int> bundle_starts;  ///< into `entries`
};

template <class Real>
class SphereTransform {
 public:
  using Value = std::complex<Real>;
  /// Gets the n₁·n₂ values of one plane, whose first has index `offset` in the grid.
  using PlaneWork = std::function<void(Index offset, Value* plane)>;

  SphereTransform(const GridShape& shape, const std::vector<Miller>& waves);

  Index plane_size() const { return Index{layout_.shape[1]} * layout_.shape[2]; }

  /// f(r) = Σ in_G·e^(iGr), then `work` on each plane, then out_G = Σ_r f(r)·e^(−iGr). Without
  /// `in`, `work` fills the planes; without `out`, the way back is skipped. `in` may be `out`.
  /// Threads may call this together; a lone caller's planes are spread over the threads.
  void run(const Value* in, const PlaneWork& work, Value* out);

 private:
  struct Workspace {
    FftBuffer<Real> sticks;  // [position along axis 0][stick]
    FftBuffer<Real> bundle, bundle_out;
    FftBuffer<Real> sparse_lines, sparse_plane;  // zero wherever the sphere has nothing
    FftBuffer<Real> lines, plane, spare;
  };

  Index stride() const { return layout_.bundles() * SphereLayout::bundle; }
  void load_bundle(Index bundle, const Value* in, Value* sticks);
  void store_bundle(Index bundle, const Value* sticks, Value* out);
  void expand_plane(const Value* sticks, Value* plane);
  void contract_plane(Value* plane, Value* sticks);

  SphereLayout layout_;
  LineFft<Real> axis0_, axis1_, axis2_;
  std::vector<Workspace> workspaces_;
};

}  // namespace orthowave::detail
