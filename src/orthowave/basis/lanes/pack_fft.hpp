// The Fourier transform of a line of packs, in place. It never reorders: to_points takes waves in
// their natural order to points in digit-reversed order, and to_waves takes those back.
#pragma once

#include <complex>
#include <numbers>
#include <vector>

#include "orthowave/basis/lanes/packs.hpp"

namespace orthowave::detail {

/// y_t = Σ_s x_s·e^(±2πi·st/radix), in place.
template <int radix, int sign, class Real>
[[gnu::always_inline]] inline void butterfly(Pack<Real>* x) {
  using P = Pack<Real>;
  if constexpr (radix == 2) {
    const P a = x[0];
    x[0] = a + x[1], x[1] = a - x[1];
  } else if constexpr (radix == 3) {
    const P sum = x[1] + x[2], mean = x[0] - sum * Real(0.5);
    const P turn = (x[1] - x[2]).template turned<sign>() * Real(std::numbers::sqrt3 / 2);
    x[0] = x[0] + sum, x[1] = mean + turn, x[2] = mean - turn;
  } else if constexpr (radix == 4) {
    const P a = x[0] + x[2], b = x[0] - x[2], c = x[1] + x[3],
            d = (x[1] - x[3]).template turned<sign>();
    x[0] = a + c, x[1] = b + d, x[2] = a - c, x[3] = b - d;
  } else if constexpr (radix == 5) {
    constexpr auto cos1 = Real(0.30901699437494742410), sin1 = Real(0.95105651629515357212);
    constexpr auto cos2 = Real(-0.80901699437494742410), sin2 = Real(0.58778525229247312917);
    const P s1 = x[1] + x[4], s2 = x[2] + x[3], d1 = x[1] - x[4], d2 = x[2] - x[3];
    const P a = x[0] + s1 * cos1 + s2 * cos2, b = (d1 * sin1 + d2 * sin2).template turned<sign>();
    const P c = x[0] + s1 * cos2 + s2 * cos1, d = (d1 * sin2 - d2 * sin1).template turned<sign>();
    x[0] = x[0] + s1 + s2, x[1] = a + b, x[4] = a - b, x[2] = c + d, x[3] = c - d;
  } else {
    static_assert(radix == 8);
    constexpr auto half = Real(std::numbers::sqrt2 / 2);
    P even[] = {x[0], x[2], x[4], x[6]}, odd[] = {x[1], x[3], x[5], x[7]};
    butterfly<4, sign>(even), butterfly<4, sign>(odd);
    odd[1] = (odd[1].template turned<sign>() + odd[1]) * half;
    odd[2] = odd[2].template turned<sign>();
    odd[3] = (odd[3].template turned<sign>() - odd[3]) * half;
#pragma GCC unroll 4
    for (int t = 0; t < 4; ++t) x[t] = even[t] + odd[t], x[t + 4] = even[t] - odd[t];
  }
}

template <class Real>
class PackFft {
 public:
  explicit PackFft(int length) : length_(length), roots_(length) {
    for (int i = 0; i < length; ++i) roots_[i] = std::polar(1.0, 2 * std::numbers::pi * i / length);
    for (int block = length; block > 1; block /= passes_.back().radix) {
      int radix = block % 8 == 0 && block % 32 != 16 ? 8 : block % 4 == 0 ? 4 : 2;
      while (block % radix != 0) ++radix;
      passes_.push_back({radix, block / radix});
    }
  }

  /// The point that to_points leaves at this place.
  int point_at(int place) const {
    int point = 0, unit = 1;
    for (const auto& [radix, stride] : passes_)
      point += place / stride % radix * std::exchange(unit, unit * radix);
    return point;
  }

  /// Σ_m x_m·e^(+2πi·m·r/n), by decimation in frequency.
  void to_points(Pack<Real>* x) const {
    for (const Pass& pass : passes_) run<1>(pass, x);
  }

  /// Σ_r x_r·e^(−2πi·m·r/n): the adjoint passes, in reverse.
  void to_waves(Pack<Real>* x) const {
    for (auto pass = passes_.rbegin(); pass != passes_.rend(); ++pass) run<-1>(*pass, x);
  }

 private:
  struct Pass {
    int radix, stride;
  };

  template <int sign>
  Pack<Real> times_root(const Pack<Real>& x, int power) const {
    return x.times(roots_[power].real(), sign * roots_[power].imag());
  }

  template <int sign>
  void run(Pass pass, Pack<Real>* x) const {
    switch (pass.radix) {
      case 2:
        return run_radix<2, sign>(pass.stride, x);
      case 3:
        return run_radix<3, sign>(pass.stride, x);
      case 4:
        return run_radix<4, sign>(pass.stride, x);
      case 5:
        return run_radix<5, sign>(pass.stride, x);
      case 8:
        return run_radix<8, sign>(pass.stride, x);
      default:
        return run_any_radix<sign>(pass, x);
    }
  }

  template <int radix, int sign>
  void run_radix(int stride, Pack<Real>* x) const {
    const int blocks = length_ / (radix * stride);
    for (Pack<Real>* const end = x + length_; x != end; x += radix * stride) {
      for (int j = 0; j < stride; ++j) {
        Pack<Real> v[radix];
#pragma GCC unroll 8
        for (int t = 0; t < radix; ++t) v[t] = x[j + t * stride];
        if (sign > 0) butterfly<radix, sign>(v);
        if (j > 0) {
#pragma GCC unroll 8
          for (int t = 1; t < radix; ++t) v[t] = times_root<sign>(v[t], j * t * blocks);
        }
        if (sign < 0) butterfly<radix, sign>(v);
#pragma GCC unroll 8
        for (int t = 0; t < radix; ++t) x[j + t * stride] = v[t];
      }
    }
  }

  /// The same for a larger prime, by the written-out sums.
  template <int sign>
  void run_any_radix(Pass pass, Pack<Real>* x) const {
    const auto [radix, stride] = pass;
    const int blocks = length_ / (radix * stride);
    std::vector<Pack<Real>> v(radix);
    for (int n = 0; n < blocks * stride; ++n) {
      const int j = n % stride;
      Pack<Real>* const first = x + (n - j) * radix + j;
      for (int s = 0; s < radix; ++s)
        v[s] = times_root<sign>(first[s * stride], sign < 0 ? j * s * blocks : 0);
      for (int t = 0; t < radix; ++t) {
        Pack<Real> sum = v[0];
        for (int s = 1; s < radix; ++s)
          sum = sum + times_root<sign>(v[s], s * t % radix * blocks * stride);
        first[t * stride] = times_root<sign>(sum, sign > 0 ? j * t * blocks : 0);
      }
    }
  }

  int length_;
  std::vector<std::complex<Real>> roots_;  // e^(2πi·m/n)
  std::vector<Pass> passes_;
};

}  // namespace orthowave::detail
