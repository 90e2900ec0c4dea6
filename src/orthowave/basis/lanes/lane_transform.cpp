#include "orthowave/basis/lanes/lane_transform.hpp"

#include <algorithm>

#include "orthowave/basis/lanes/pack_fft.hpp"

namespace orthowave::detail {
namespace {

template <class Real>
constexpr Index vectors_for(Index count) {
  return (count + Pack<Real>::lanes - 1) / Pack<Real>::lanes;
}

enum class Scratch { sticks, lines, line };

/// Each thread's own, and shared by all transforms, so that it stays in the cache.
template <class Real, Scratch>
Pack<Real>* scratch(Index size) {
  thread_local std::vector<Pack<Real>> packs;
  if (std::ssize(packs) < size) packs.resize(size);
  return packs.data();
}

}  // namespace

template <class Real>
LaneOrder<Real>::LaneOrder(const std::array<int, 3>& shape) {
  for (int axis = 0; axis < 3; ++axis) {
    const PackFft<Real> fft(shape[axis]);
    for (int place = 0; place < shape[axis]; ++place) points_[axis].push_back(fft.point_at(place));
  }
}

template <class Real>
Index LaneOrder<Real>::size() const {
  return vectors_for<Real>(std::ssize(points_[0])) * Pack<Real>::lanes * std::ssize(points_[1]) *
         std::ssize(points_[2]);
}

template <class Real>
template <class Visit>
void LaneOrder<Real>::for_each_point(const Visit& visit) const {
  constexpr Index lanes = Pack<Real>::lanes;
  const Index n0 = std::ssize(points_[0]), n1 = std::ssize(points_[1]), n2 = std::ssize(points_[2]);
  parallel_for(vectors_for<Real>(n0) * n1, [&](Index line) {
    for (Index first = line / n1 * lanes, i = first; i < std::min(first + lanes, n0); ++i) {
      const Index row = (points_[0][i] * n1 + points_[1][line % n1]) * n2;
      for (Index k = 0; k < n2; ++k)
        visit((line * n2 + k) * lanes + i - first, row + points_[2][k]);
    }
  });
}

template <class Real>
void LaneOrder<Real>::arrange(const double* field, Real* ordered) const {
  for_each_point(
      [&](Index place, Index point) { ordered[place] = static_cast<Real>(field[point]); });
}

template <class Real>
void LaneOrder<Real>::add_up(const std::vector<const Real*>& ordered, double* field) const {
  for_each_point([&](Index place, Index point) {
    double sum = 0;
    for (const Real* part : ordered) sum += part[place];
    field[point] = sum;
  });
}

template <class Real>
class LaneTransform<Real>::Kernel {
 public:
  using P = Pack<Real>;
  static constexpr Index lanes = P::lanes;

  Kernel(const std::array<int, 3>& shape, const std::vector<std::array<int, 3>>& waves)
      : n0_(shape[0]),
        n1_(shape[1]),
        n2_(shape[2]),
        fft0_(shape[0]),
        fft1_(shape[1]),
        fft2_(shape[2]) {
    const auto wrapped = [](int m, Index size) { return m < 0 ? m + size : m; };
    const auto place_of = [&](const auto& m) {
      return wrapped(m[2], n2_) * n1_ + wrapped(m[1], n1_);
    };
    std::vector<Index> stick_at(n1_ * n2_, -1);
    for (const auto& m : waves) stick_at[place_of(m)] = 0;
    for (Index place = 0; place < n1_ * n2_; ++place) {
      if (stick_at[place] < 0) continue;
      if (lines_.empty() || lines_.back().place != place / n1_)
        lines_.push_back({place / n1_, std::ssize(sticks_), 0});
      stick_at[place] = std::ssize(sticks_);
      sticks_.push_back(place % n1_);
      lines_.back().end = std::ssize(sticks_);
    }
    bundles_.resize(vectors_for<Real>(std::ssize(sticks_)));
    for (int row = 0; row < std::ssize(waves); ++row) {
      const Index stick = stick_at[place_of(waves[row])];
      bundles_[stick / lanes].push_back(
          {row, static_cast<int>(wrapped(waves[row][0], n0_) * 2 * lanes + stick % lanes)});
    }
  }

  /// work(offset, line) gets each line of axis 2, and its place in the order of the fields.
  template <class Work>
  void run(const Value* in, const Work& work, Value* out) const {
    const Index groups = vectors_for<Real>(n0_);
    P* const sticks =
        scratch<Real, Scratch::sticks>(groups * stride());  // [group of planes][stick]
    parallel_for(std::ssize(bundles_), [&](Index bundle) { load_bundle(bundle, in, sticks); });
    parallel_for(groups, [&](Index group) {
      cross_planes(sticks + group * stride(), group, work, out != nullptr);
    });
    if (out)
      parallel_for(std::ssize(bundles_), [&](Index bundle) { store_bundle(bundle, sticks, out); });
  }

  Index line_length() const { return n2_; }

 private:
  struct Entry {
    int row;   // among the waves
    int slot;  // of its real part, among the numbers of a line of packs
  };
  struct Line {
    Index place;       // along axis 2
    Index first, end;  // its sticks
  };

  Index stride() const { return std::ssize(bundles_) * lanes; }

  void load_bundle(Index bundle, const Value* in, P* sticks) const {
    const Index groups = vectors_for<Real>(n0_);
    P* const line = scratch<Real, Scratch::line>(groups * lanes);
    std::fill_n(line, groups * lanes, P{});
    auto* const numbers = reinterpret_cast<Real*>(line);
    for (const auto& [row, slot] : bundles_[bundle])
      numbers[slot] = in[row].real(), numbers[slot + lanes] = in[row].imag();
    fft0_.to_points(line);
    for (Index group = 0; group < groups; ++group)
      P::transpose(line + group * lanes, sticks + group * stride() + bundle * lanes);
  }

  void store_bundle(Index bundle, const P* sticks, Value* out) const {
    const Index groups = vectors_for<Real>(n0_);
    P* const line = scratch<Real, Scratch::line>(groups * lanes);
    for (Index group = 0; group < groups; ++group)
      P::transpose(sticks + group * stride() + bundle * lanes, line + group * lanes);
    fft0_.to_waves(line);
    const auto* const numbers = reinterpret_cast<const Real*>(line);
    for (const auto& [row, slot] : bundles_[bundle])
      out[row] = {numbers[slot], numbers[slot + lanes]};
  }

  template <class Work>
  void cross_planes(P* sticks, Index group, const Work& work, bool comes_back) const {
    const Index pitch = n1_ | 1;  // odd, so that a column does not share one set of the cache
    const Index count = std::ssize(lines_);
    P* const lines = scratch<Real, Scratch::lines>(count * pitch);
    P* const column = scratch<Real, Scratch::line>(n2_);
    for (Index l = 0; l < count; ++l) {
      P* const line = lines + l * pitch;
      std::fill_n(line, n1_, P{});
      for (Index s = lines_[l].first; s < lines_[l].end; ++s) line[sticks_[s]] = sticks[s];
      fft1_.to_points(line);
    }
    for (Index j = 0; j < n1_; ++j) {
      for (Index k = 0, l = 0; k < n2_; ++k)
        column[k] = l < count && lines_[l].place == k ? lines[l++ * pitch + j] : P{};
      fft2_.to_points(column);
      work((group * n1_ + j) * n2_ * lanes, column);
      if (!comes_back) continue;
      fft2_.to_waves(column);
      for (Index l = 0; l < count; ++l) lines[l * pitch + j] = column[lines_[l].place];
    }
    for (Index l = 0; l < count && comes_back; ++l) {
      P* const line = lines + l * pitch;
      fft1_.to_waves(line);
      for (Index s = lines_[l].first; s < lines_[l].end; ++s) sticks[s] = line[sticks_[s]];
    }
  }

  Index n0_, n1_, n2_;
  PackFft<Real> fft0_, fft1_, fft2_;
  std::vector<std::vector<Entry>> bundles_;  // a stick for each lane
  std::vector<Index> sticks_;                // the place of each along axis 1
  std::vector<Line> lines_;
};

template <class Real>
LaneTransform<Real>::LaneTransform(const std::array<int, 3>& shape,
                                   const std::vector<std::array<int, 3>>& waves)
    : kernel_(std::make_shared<Kernel>(shape, waves)) {}

template <class Real>
void LaneTransform<Real>::add_squares(const Value* in, Real a, Real b,
                                      const std::vector<Real*>& tallies) const {
  using P = Pack<Real>;
  const auto add = [&, a, b, length = kernel_->line_length()](Index offset, const P* f) {
    Real* tally = tallies[thread_index()] + offset;
    for (Index k = 0; k < length; ++k, tally += P::lanes)
      P::store(P::load(tally) + f[k].re * f[k].re * a + f[k].im * f[k].im * b, tally);
  };
  kernel_->run(in, add, nullptr);
}

template <class Real>
void LaneTransform<Real>::multiply(const Value* in, const Real* potential, Value* out) const {
  using P = Pack<Real>;
  const auto scale = [potential, length = kernel_->line_length()](Index offset, P* f) {
    for (Index k = 0; k < length; ++k) {
      const auto v = P::load(potential + offset + k * P::lanes);
      f[k] = {f[k].re * v, f[k].im * v};
    }
  };
  kernel_->run(in, scale, out);
}

template class LaneOrder<float>;
template class LaneOrder<double>;
template class LaneTransform<float>;
template class LaneTransform<double>;

}  // namespace orthowave::detail
