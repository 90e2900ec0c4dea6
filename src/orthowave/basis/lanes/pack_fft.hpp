// The Fourier transform of a line of packs, in place. It never reorders: to_points takes waves in
// their natural order to points in digit-reversed order, and to_waves takes those back.
#pragma once

#include <complex>
#include <numbers>
#include <utility>
#include <vector>

#include "orthowave/basis/lanes/packs.hpp"
#include "orthowave/basis/lanes/passes.hpp"

namespace orthowave::detail::ORTHOWAVE_VECTORS {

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
  } else if constexpr (radix == 9) {
    constexpr Real cosines[] = {1, Real(0.76604444311897803520), Real(0.17364817766693034885), 0,
                                Real(-0.93969262078590838405)};
    constexpr Real sines[] = {0, Real(0.64278760968653932632), Real(0.98480775301220805937), 0,
                              Real(0.34202014332566873304)};
    P y[3][3];
#pragma GCC unroll 3
    for (int j = 0; j < 3; ++j) {
      P v[] = {x[j], x[j + 3], x[j + 6]};
      butterfly<3, sign>(v);
#pragma GCC unroll 3
      for (int k = 0; k < 3; ++k)
        y[k][j] = j * k == 0 ? v[k] : v[k].times(cosines[j * k], sign * sines[j * k]);
    }
#pragma GCC unroll 3
    for (int k = 0; k < 3; ++k) {
      butterfly<3, sign>(y[k]);
      x[k] = y[k][0], x[k + 3] = y[k][1], x[k + 6] = y[k][2];
    }
  } else if constexpr (radix != 8) {
    // Good and Thomas: coprime factors need no twiddles.
    constexpr int a = radix == 12 ? 4 : 2, b = radix / a;
    P y[a][b];
#pragma GCC unroll 5
    for (int j = 0; j < b; ++j) {
      P v[a];
#pragma GCC unroll 4
      for (int i = 0; i < a; ++i) v[i] = x[(b * i + a * j) % radix];
      butterfly<a, sign>(v);
#pragma GCC unroll 4
      for (int k = 0; k < a; ++k) y[k][j] = v[k];
    }
#pragma GCC unroll 4
    for (int k = 0; k < a; ++k) butterfly<b, sign>(y[k]);
#pragma GCC unroll 12
    for (int t = 0; t < radix; ++t) x[t] = y[t % a][t % b];
  } else {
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
  explicit PackFft(int length) : length_(length), roots_(length), passes_(passes_for(length)) {
    for (int i = 0; i < length; ++i) roots_[i] = std::polar(1.0, 2 * std::numbers::pi * i / length);
  }

  /// x = Σ_m w_m·e^(+2πi·m·r/n), by decimation in frequency, where w_m is waves[places[m]].
  void to_points(const Pack<Real>* waves, const int* places, Pack<Real>* x) const {
    run<1>(passes_[0], x, [=](int m) -> const Pack<Real>& { return waves[places[m]]; });
    for (std::size_t i = 1; i < passes_.size(); ++i) run<1>(passes_[i], x, InPlace{x});
  }

  /// w_m = Σ_r x_r·e^(−2πi·m·r/n): the adjoint passes, in reverse. It overwrites x.
  void to_waves(Pack<Real>* x, Pack<Real>* waves, const int* places) const {
    for (std::size_t i = passes_.size() - 1; i > 0; --i) run<-1>(passes_[i], x, InPlace{x});
    run<-1>(passes_[0], x, [=](int m) -> Pack<Real>& { return waves[places[m]]; });
  }

  void to_points(Pack<Real>* x) const {
    for (const Pass& pass : passes_) run<1>(pass, x, InPlace{x});
  }

  void to_waves(Pack<Real>* x) const {
    for (auto pass = passes_.rbegin(); pass != passes_.rend(); ++pass)
      run<-1>(*pass, x, InPlace{x});
  }

 private:
  struct InPlace {
    Pack<Real>& operator()(int m) const { return x[m]; }
    Pack<Real>* x;
  };

  template <int sign>
  Pack<Real> times_root(const Pack<Real>& x, int power) const {
    return x.times(roots_[power].real(), sign * roots_[power].imag());
  }

  /// One pass between the side of the waves, wave(m), and x.
  template <int sign, class Waves>
  void run(Pass pass, Pack<Real>* x, Waves wave) const {
    const bool is_done = [&]<int... radix>(std::integer_sequence<int, radix...>) {
      return ((pass.radix == radix && (run_radix<radix, sign>(pass.stride, x, wave), true)) || ...);
    }
    (Radices());
    if (!is_done) run_any_radix<sign>(pass, x, wave);
  }

  template <int radix, int sign, class Waves>
  [[gnu::noinline]] void run_radix(int stride, Pack<Real>* x, Waves wave) const {
    const int length = length_;
    const int blocks = length / (radix * stride);
    for (int first = 0; first < length; first += radix * stride) {
      for (int j = 0, m = first; j < stride; ++j, ++m) {
        Pack<Real> v[radix];
#pragma GCC unroll 12
        for (int t = 0; t < radix; ++t) v[t] = sign > 0 ? wave(m + t * stride) : x[m + t * stride];
        if (sign > 0) butterfly<radix, sign>(v);
        if (j > 0) {
#pragma GCC unroll 12
          for (int t = 1; t < radix; ++t) v[t] = times_root<sign>(v[t], j * t * blocks);
        }
        if (sign < 0) butterfly<radix, sign>(v);
#pragma GCC unroll 12
        for (int t = 0; t < radix; ++t) {
          if constexpr (sign > 0)
            x[m + t * stride] = v[t];
          else
            wave(m + t * stride) = v[t];
        }
      }
    }
  }

  /// The same for a larger prime, by the written-out sums.
  template <int sign, class Waves>
  void run_any_radix(Pass pass, Pack<Real>* x, Waves wave) const {
    const auto [radix, stride] = pass;
    const int blocks = length_ / (radix * stride);
    std::vector<Pack<Real>> v(radix);
    for (int n = 0; n < blocks * stride; ++n) {
      const int j = n % stride;
      const int m = (n - j) * radix + j;
      for (int s = 0; s < radix; ++s)
        v[s] =
            sign > 0 ? wave(m + s * stride) : times_root<sign>(x[m + s * stride], j * s * blocks);
      for (int t = 0; t < radix; ++t) {
        Pack<Real> sum = v[0];
        for (int s = 1; s < radix; ++s)
          sum = sum + times_root<sign>(v[s], s * t % radix * blocks * stride);
        if constexpr (sign > 0)
          x[m + t * stride] = times_root<sign>(sum, j * t * blocks);
        else
          wave(m + t * stride) = sum;
      }
    }
  }

  int length_;
  std::vector<std::complex<Real>> roots_;  // e^(2πi·m/n)
  std::vector<Pass> passes_;
};

}  // namespace orthowave::detail::ORTHOWAVE_VECTORS
