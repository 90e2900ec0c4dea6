// The LaneTransform for vectors of ORTHOWAVE_VECTOR_BYTES. The build compiles this file once for
// each size, into the namespace ORTHOWAVE_VECTORS.
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <numbers>
#include <numeric>
#include <span>

#include "orthowave/basis/lanes/lane_transform.hpp"
#include "orthowave/basis/lanes/passes.hpp"

// Only what follows may use the wider instructions. A compiler flag would put them into the
// standard library's inline functions too, which all kernels share.
#if defined(ORTHOWAVE_WIDER_KERNELS) && ORTHOWAVE_VECTOR_BYTES == 64
#pragma GCC target("avx512f,avx2,fma")
#elif defined(ORTHOWAVE_WIDER_KERNELS) && ORTHOWAVE_VECTOR_BYTES == 32
#pragma GCC target("avx2,fma")
#endif

#include "orthowave/basis/lanes/pack_fft.hpp"

namespace orthowave::detail::ORTHOWAVE_VECTORS {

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

template <class Real>
class Kernel : public LaneTransform<Real> {
 public:
  using Value = std::complex<Real>;
  using P = Pack<Real>;
  using Vector = typename P::Vector;
  static constexpr Index lanes = P::lanes;

  Kernel(const std::array<int, 3>& shape, const std::vector<std::array<int, 3>>& waves)
      : n0_(shape[0]),
        n1_(shape[1]),
        n2_(shape[2]),
        wave_count_(std::ssize(waves)),
        fft0_(shape[0]),
        fft1_(shape[1]),
        fft2_(shape[2]) {
    std::array<std::vector<int>, 3> places;
    std::ranges::transform(shape, places.begin(), places_before_passes);
    const auto along = [&](int axis, const auto& m) {
      return places[axis][m[axis] < 0 ? m[axis] + shape[axis] : m[axis]];
    };
    const auto place_of = [&](const auto& m) { return along(2, m) * n1_ + along(1, m); };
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
      std::vector<int> column(n2_, static_cast<int>((line_count_ + way) * pitch())), line(n1_);
      for (Index l = 0; l < line_count_; ++l) {
        column[lines[l]] = static_cast<int>(l * pitch());
        for (Index j = 0; const Index stick : std::span(stick_at).subspan(lines[l] * n1_, n1_))
          line[j++] = static_cast<int>(stick < 0 ? stride() - 1 - way : stick);
        sticks_[way].push_back(fft1_.route_to(line));
      }
      columns_[way] = fft2_.route_to(column);
    }
    places2_.resize(n2_);
    for (int place = 0; const int point : points_after_passes(shape[2])) places2_[point] = place++;
    for (const int point : points_after_passes(shape[0])) rows0_.push_back(point * n1_ * n2_);
    for (const int point : points_after_passes(shape[1])) rows1_.push_back(point * n2_);
    for (int row = 0; row < std::ssize(waves); ++row) {
      const Index stick = stick_at[place_of(waves[row])];
      bundles_[stick / lanes].push_back(
          {row, static_cast<int>(along(0, waves[row]) * 2 * lanes + stick % lanes)});
    }
  }

  void add_squares(const Value* in, Real a, Real b,
                   const std::vector<Real*>& tallies) const override {
    const auto add = [&](Index offset, P* line) {
      fft2_.template at_points<true, false, false>(
          line, [a, b, tally = tallies[thread_index()] + offset](Index k, const P& f) {
            P::store(P::load(tally + k * lanes) + f.re * f.re * a + f.im * f.im * b,
                     tally + k * lanes);
          });
    };
    run_fused(in, add, nullptr);
  }

  void multiply(const Value* in, const Real* potential, Value* out) const override {
    const auto scale = [&](Index offset, P* line) {
      fft2_.template at_points<true, true, true>(line,
                                                 [values = potential + offset](Index k, P& f) {
                                                   const Vector v = P::load(values + k * lanes);
                                                   f = {f.re * v, f.im * v};
                                                 });
    };
    run_fused(in, scale, out);
  }

  void add_spin_density(const Value* in, Real weight,
                        const std::vector<std::array<Real*, 4>>& tallies) const override {
    const auto add = [&](Index offset, const P* line) {
      const std::array<Real*, 4> mine = tallies[thread_index()];
      for (Index k = 0, length = n2_; k < length; ++k, offset += lanes) {
        const P u = line[k], d = line[length + k];
        const Vector up = u.re * u.re + u.im * u.im, down = d.re * d.re + d.im * d.im;
        const Vector sums[] = {up + down, (u.re * d.re + u.im * d.im) * 2,
                               (u.re * d.im - u.im * d.re) * 2, up - down};
#pragma GCC unroll 4
        for (int a = 0; a < 4; ++a)
          P::store(P::load(mine[a] + offset) + sums[a] * weight, mine[a] + offset);
      }
    };
    run<2>(in, add, nullptr);
  }

  void multiply_spinor(const Value* in, const std::array<const Real*, 4>& potential,
                       Value* out) const override {
    const auto mix = [potential, length = n2_](Index offset, P* line) {
      for (Index k = 0; k < length; ++k, offset += lanes) {
        const Vector v = P::load(potential[0] + offset), x = P::load(potential[1] + offset),
                     y = P::load(potential[2] + offset), z = P::load(potential[3] + offset);
        const P u = line[k], d = line[length + k];
        line[k] = {(v + z) * u.re + x * d.re + y * d.im, (v + z) * u.im + x * d.im - y * d.re};
        line[length + k] = {(v - z) * d.re + x * u.re - y * u.im,
                            (v - z) * d.im + x * u.im + y * u.re};
      }
    };
    run<2>(in, mix, out);
  }

  void to_ordered(const Value* in, bool keep, Real* field) const override {
    const auto write = [=, length = n2_](Index offset, const P* f) {
      Real* to = field + offset;
      for (Index k = 0; k < length; ++k, to += lanes)
        P::store(keep ? P::load(to) + f[k].re * 2 : f[k].re * 2, to);
    };
    run(in, write, nullptr);
  }

  void from_ordered(const Real* field, Value* out) const override {
    const auto read = [field, length = n2_](Index offset, P* f) {
      for (Index k = 0; k < length; ++k) f[k] = {P::load(field + offset + k * lanes), Vector{}};
    };
    run(nullptr, read, out);
  }

  void to_parts(const Value* in, Real* re, Real* im) const override {
    const auto write = [=, length = n2_](Index offset, const P* f) {
      for (Index k = 0; k < length; ++k, offset += lanes)
        P::store(f[k].re, re + offset), P::store(f[k].im, im + offset);
    };
    run(in, write, nullptr);
  }

  void from_parts(const Real* re, const Real* im, Value* out) const override {
    const auto read = [=, length = n2_](Index offset, P* f) {
      for (Index k = 0; k < length; ++k, offset += lanes)
        f[k] = {P::load(re + offset), P::load(im + offset)};
    };
    run(nullptr, read, out);
  }

  void to_field(const Value* in, Real constant, bool keep, Real* field) const override {
    const auto write = [=](Index index, const Vector& values, Index count) {
      const Vector whole = values * 2 + constant;
      if (count >= lanes)
        return P::store(keep ? P::load(field + index) + whole : whole, field + index);
      for (Index t = 0; t < count; ++t) field[index + t] = (keep ? field[index + t] : 0) + whole[t];
    };
    run(
        in, [&](Index offset, P* line) { exchange_rows<true>(offset, line, write); }, nullptr);
  }

  void from_field(const Real* field, Real scale, Value* out) const override {
    const auto read = [=](Index index, Vector& values, Index count) {
      if (count >= lanes) values = P::load(field + index) * scale;
      for (Index t = 0; t < count && count < lanes; ++t) values[t] = scale * field[index + t];
    };
    run(
        nullptr, [&](Index offset, P* line) { exchange_rows<false>(offset, line, read); }, out);
  }

 private:
  struct Entry {
    int row;   // among the waves
    int slot;  // of its real part, among the numbers of a line of packs
  };

  /// work(offset, line) gets each line of axis 2, and its place in the order of the fields. Without
  /// `in`, it fills the line; without `out`, the way back is skipped. Several `parts` go side by
  /// side, and their lines follow each other.
  template <int parts = 1, class Work>
  void run(const Value* in, const Work& work, Value* out) const {
    const auto between = [&](Index offset, P* line) {
      for (int part = 0; part < parts && in; ++part) fft2_.arrive(line + part * n2_);
      work(offset, line);
      for (int part = 0; part < parts && out; ++part) fft2_.leave(line + part * n2_);
    };
    run_fused<parts>(in, between, out);
  }

  /// The same for work that does the last pass of its line, and the first of the way back.
  template <int parts = 1, class Work>
  void run_fused(const Value* in, const Work& work, Value* out) const {
    const Index groups = vectors_for<Real>(n0_), size = groups * stride();
    P* const sticks =
        scratch<Real, Scratch::sticks>(parts * size);  // [part][group of planes][stick]
    for (int part = 0; part < parts && in; ++part)
      parallel_for(std::ssize(bundles_), [&](Index bundle) {
        load_bundle(bundle, in + part * wave_count_, sticks + part * size);
      });
    parallel_for(groups, [&](Index group) {
      cross_planes<parts>(sticks + group * stride(), group, work, in != nullptr, out != nullptr);
    });
    for (int part = 0; part < parts && out; ++part)
      parallel_for(std::ssize(bundles_), [&](Index bundle) {
        store_bundle(bundle, sticks + part * size, out + part * wave_count_);
      });
  }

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
        point(t) = {t < lanes ? by_row[t].re : by_row[t - lanes].im, Vector{}};
    }
  }

  /// Of a group of planes: its sticks, a spare place and a zero.
  Index stride() const { return std::ssize(bundles_) * lanes + 2; }

  /// Of a line along axis 1. It is odd, so that a column does not share one set of the cache.
  Index pitch() const { return n1_ | 1; }

  void load_bundle(Index bundle, const Value* in, P* sticks) const {
    const Index groups = vectors_for<Real>(n0_);
    P* const line = scratch<Real, Scratch::line>(groups * lanes);
    std::memset(static_cast<void*>(line), 0, groups * lanes * sizeof(P));
    auto* const numbers = reinterpret_cast<Real*>(line);
    for (const auto& [row, slot] : bundles_[bundle])
      numbers[slot] = in[row].real(), numbers[slot + lanes] = in[row].imag();
    fft0_.set_out(line, fft0_.in_place(), line);
    fft0_.arrive(line);
    for (Index group = 0; group < groups; ++group)
      P::transpose(line + group * lanes, sticks + group * stride() + bundle * lanes);
  }

  void store_bundle(Index bundle, const P* sticks, Value* out) const {
    const Index groups = vectors_for<Real>(n0_);
    P* const line = scratch<Real, Scratch::line>(groups * lanes);
    for (Index group = 0; group < groups; ++group)
      P::transpose(sticks + group * stride() + bundle * lanes, line + group * lanes);
    fft0_.leave(line);
    fft0_.come_back(line, line, fft0_.in_place());
    const auto* const numbers = reinterpret_cast<const Real*>(line);
    for (const auto& [row, slot] : bundles_[bundle])
      out[row] = {numbers[slot], numbers[slot + lanes]};
  }

  template <int parts, class Work>
  void cross_planes(P* all_sticks, Index group, const Work& work, bool goes_out,
                    bool comes_back) const {
    const Index of_sticks = vectors_for<Real>(n0_) * stride(),
                of_lines = (line_count_ + 2) * pitch();
    P* const all_lines = scratch<Real, Scratch::lines>(parts * of_lines);
    P* const column = scratch<Real, Scratch::line>(parts * n2_);
    for (int part = 0; part < parts; ++part) {
      P *const sticks = all_sticks + part * of_sticks, *const lines = all_lines + part * of_lines;
      sticks[stride() - 1] = P{};
      std::memset(static_cast<void*>(lines + line_count_ * pitch()), 0, n1_ * sizeof(P));
      for (Index l = 0; l < line_count_ && goes_out; ++l) {
        fft1_.set_out(sticks, sticks_[0][l], lines + l * pitch());
        fft1_.arrive(lines + l * pitch());
      }
    }
    for (Index j = 0; j < n1_; ++j) {
      for (int part = 0; part < parts && goes_out; ++part)
        fft2_.set_out(all_lines + part * of_lines + j, columns_[0], column + part * n2_);
      work((group * n1_ + j) * n2_ * lanes, column);
      for (int part = 0; part < parts && comes_back; ++part)
        fft2_.come_back(column + part * n2_, all_lines + part * of_lines + j, columns_[1]);
    }
    for (int part = 0; part < parts && comes_back; ++part) {
      P *const sticks = all_sticks + part * of_sticks, *const lines = all_lines + part * of_lines;
      for (Index l = 0; l < line_count_; ++l) {
        fft1_.leave(lines + l * pitch());
        fft1_.come_back(lines + l * pitch(), sticks, sticks_[1][l]);
      }
    }
  }

  Index n0_, n1_, n2_, wave_count_;
  PackFft<Real> fft0_, fft1_, fft2_;
  std::vector<std::vector<Entry>> bundles_;  // a stick for each lane
  Index line_count_ = 0;                     // that hold sticks
  // For the way out and the way back: to the sticks of each line, and to the lines of a column.
  std::array<std::vector<Route>, 2> sticks_;
  std::array<Route, 2> columns_;
  std::vector<Index> rows0_, rows1_;  // where each place along these axes lies in a field
  std::vector<int> places2_;          // of each point along axis 2
};

}  // namespace orthowave::detail::ORTHOWAVE_VECTORS

namespace orthowave::detail {

template <class Real>
template <int bytes>
auto LaneTransform<Real>::kernel(const std::array<int, 3>& shape, const Waves& waves)
    -> std::shared_ptr<const LaneTransform> {
  return std::make_shared<ORTHOWAVE_VECTORS::Kernel<Real>>(shape, waves);
}

template auto LaneTransform<float>::kernel<ORTHOWAVE_VECTOR_BYTES>(const std::array<int, 3>&,
                                                                   const Waves&)
    -> std::shared_ptr<const LaneTransform>;
template auto LaneTransform<double>::kernel<ORTHOWAVE_VECTOR_BYTES>(const std::array<int, 3>&,
                                                                    const Waves&)
    -> std::shared_ptr<const LaneTransform>;

}  // namespace orthowave::detail
