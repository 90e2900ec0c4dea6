#include "orthowave/basis/lanes/lane_transform.hpp"

#include <algorithm>
#include <span>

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
    std::vector<Index> lines;  // their places along axis 2
    int sticks = 0;
    for (Index place = 0; place < n1_ * n2_; ++place) {
      if (stick_at[place] < 0) continue;
      if (lines.empty() || lines.back() != place / n1_) lines.push_back(place / n1_);
      stick_at[place] = sticks++;
    }
    line_count_ = std::ssize(lines);
    bundles_.resize(vectors_for<Real>(sticks));

    // Where the sphere has nothing, a transform reads zeros and writes to a spare place.
    for (const int way : {0, 1}) {
      columns_[way].assign(n2_, static_cast<int>((line_count_ + way) * pitch()));
      for (Index l = 0; l < line_count_; ++l) {
        columns_[way][lines[l]] = static_cast<int>(l * pitch());
        for (const Index stick : std::span(stick_at).subspan(lines[l] * n1_, n1_))
          sticks_[way].push_back(static_cast<int>(stick < 0 ? stride() - 1 - way : stick));
      }
    }
    places2_.resize(n2_);
    for (int place = 0; place < n2_; ++place) places2_[fft2_.point_at(place)] = place;
    for (int place = 0; place < n0_; ++place) rows0_.push_back(fft0_.point_at(place) * n1_ * n2_);
    for (int place = 0; place < n1_; ++place) rows1_.push_back(fft1_.point_at(place) * n2_);
    for (int row = 0; row < std::ssize(waves); ++row) {
      const Index stick = stick_at[place_of(waves[row])];
      bundles_[stick / lanes].push_back(
          {row, static_cast<int>(wrapped(waves[row][0], n0_) * 2 * lanes + stick % lanes)});
    }
  }

  /// work(offset, line) gets each line of axis 2, and its place in the order of the fields. Without
  /// `in`, it fills the line; without `out`, the way back is skipped.
  template <class Work>
  void run(const Value* in, const Work& work, Value* out) const {
    const Index groups = vectors_for<Real>(n0_);
    P* const sticks =
        scratch<Real, Scratch::sticks>(groups * stride());  // [group of planes][stick]
    if (in)
      parallel_for(std::ssize(bundles_), [&](Index bundle) { load_bundle(bundle, in, sticks); });
    parallel_for(groups, [&](Index group) {
      cross_planes(sticks + group * stride(), group, work, in != nullptr, out != nullptr);
    });
    if (out)
      parallel_for(std::ssize(bundles_), [&](Index bundle) { store_bundle(bundle, sticks, out); });
  }

  Index line_length() const { return n2_; }

  /// Takes the real parts of a line of packs to or from the rows of a field, a tile at a time:
  /// visit(index in the field, vector, count) reads or writes that many of its lanes.
  template <bool to_field, class Visit>
  void exchange_rows(Index offset, P* line, const Visit& visit) const {
    const Index first = offset / (n2_ * lanes) / n1_ * lanes;
    const Index row = rows1_[offset / (n2_ * lanes) % n1_];
    P by_point[lanes], by_row[lanes];
    for (Index k = 0; k < n2_; k += 2 * lanes) {
      const auto point = [&](Index t) -> P& { return line[places2_[std::min(k + t, n2_ - 1)]]; };
      for (Index t = 0; t < lanes; ++t)
        by_point[t] = to_field ? P{point(t).re, point(t + lanes).re} : P{};
      if (to_field) P::transpose(by_point, by_row);
      P* const rows = to_field ? by_row : by_point;
      for (Index i = 0; i < std::min(lanes, n0_ - first); ++i) {
        visit(rows0_[first + i] + row + k, rows[i].re, n2_ - k);
        visit(rows0_[first + i] + row + k + lanes, rows[i].im, n2_ - k - lanes);
      }
      if (to_field) continue;
      P::transpose(by_point, by_row);
      for (Index t = 0; t < std::min(2 * lanes, n2_ - k); ++t)
        point(t) = {t < lanes ? by_row[t].re : by_row[t - lanes].im, typename P::Vector{}};
    }
  }

 private:
  struct Entry {
    int row;   // among the waves
    int slot;  // of its real part, among the numbers of a line of packs
  };
  /// Of a group of planes: its sticks, a spare place and a zero.
  Index stride() const { return std::ssize(bundles_) * lanes + 2; }

  /// Of a line along axis 1. It is odd, so that a column does not share one set of the cache.
  Index pitch() const { return n1_ | 1; }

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
  void cross_planes(P* sticks, Index group, const Work& work, bool goes_out,
                    bool comes_back) const {
    P* const lines = scratch<Real, Scratch::lines>((line_count_ + 2) * pitch());
    P* const column = scratch<Real, Scratch::line>(n2_);
    sticks[stride() - 1] = P{};
    std::fill_n(lines + line_count_ * pitch(), n1_, P{});
    for (Index l = 0; l < line_count_ && goes_out; ++l)
      fft1_.to_points(sticks, &sticks_[0][l * n1_], lines + l * pitch());
    for (Index j = 0; j < n1_; ++j) {
      if (goes_out) fft2_.to_points(lines + j, columns_[0].data(), column);
      work((group * n1_ + j) * n2_ * lanes, column);
      if (comes_back) fft2_.to_waves(column, lines + j, columns_[1].data());
    }
    for (Index l = 0; l < line_count_ && comes_back; ++l)
      fft1_.to_waves(lines + l * pitch(), sticks, &sticks_[1][l * n1_]);
  }

  Index n0_, n1_, n2_;
  PackFft<Real> fft0_, fft1_, fft2_;
  std::vector<std::vector<Entry>> bundles_;  // a stick for each lane
  Index line_count_ = 0;                     // that hold sticks
  // For the way out and the way back: the stick at each place of each line, and the line at each
  // place of a column.
  std::array<std::vector<int>, 2> sticks_, columns_;
  std::vector<Index> rows0_, rows1_;  // where each place along these axes lies in a field
  std::vector<int> places2_;          // of each point along axis 2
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

template <class Real>
void LaneTransform<Real>::to_field(const Value* in, Real constant, bool keep, Real* field) const {
  using P = Pack<Real>;
  const auto write = [=](Index index, const typename P::Vector& values, Index count) {
    const auto whole = values * 2 + constant;
    if (count >= P::lanes)
      return P::store(keep ? P::load(field + index) + whole : whole, field + index);
    for (Index t = 0; t < count; ++t) field[index + t] = (keep ? field[index + t] : 0) + whole[t];
  };
  kernel_->run(
      in,
      [&](Index offset, Pack<Real>* line) {
        kernel_->template exchange_rows<true>(offset, line, write);
      },
      nullptr);
}

template <class Real>
void LaneTransform<Real>::from_field(const Real* field, Real scale, Value* out) const {
  using P = Pack<Real>;
  const auto read = [=](Index index, typename P::Vector& values, Index count) {
    if (count >= P::lanes) values = P::load(field + index) * scale;
    for (Index t = 0; t < count && count < P::lanes; ++t) values[t] = scale * field[index + t];
  };
  kernel_->run(
      nullptr,
      [&](Index offset, Pack<Real>* line) {
        kernel_->template exchange_rows<false>(offset, line, read);
      },
      out);
}

template class LaneOrder<float>;
template class LaneOrder<double>;
template class LaneTransform<float>;
template class LaneTransform<double>;

}  // namespace orthowave::detail
