// The Fourier transform of a line of packs, in place. It never reorders: waves come and points go
// in the orders of passes.hpp.
#pragma once

#include <cmath>
#include <complex>
#include <numbers>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "orthowave/basis/lanes/packs.hpp"
#include "orthowave/basis/lanes/passes.hpp"

namespace orthowave::detail::ORTHOWAVE_VECTORS {

/// y_t = Σ_s x_s·e^(±2πi·st/radix), in place.
template <int radix, int sign, class Real>
[[gnu::always_inline]] inline void butterfly(Pack<Real>* x) {
  using P = Pack<Real>;
  if constexpr (radix == 1) {
    return;
  } else if constexpr (radix == 2) {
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
  } else if constexpr (radix == 9 || radix == 16) {
    // Cooley and Tukey, on a square.
    constexpr int side = radix == 9 ? 3 : 4;
    P y[side][side];
#pragma GCC unroll 4
    for (int j = 0; j < side; ++j) {
      P v[side];
#pragma GCC unroll 4
      for (int k = 0; k < side; ++k) v[k] = x[j + side * k];
      butterfly<side, sign>(v);
#pragma GCC unroll 4
      for (int k = 0; k < side; ++k) {
        const double angle = 2 * std::numbers::pi * j * k / radix;  // a constant, once unrolled
        y[k][j] = j * k == 0 ? v[k]
                  : 4 * j * k == radix
                      ? v[k].template turned<sign>()
                      : v[k].template times<sign>(Real(std::cos(angle)), Real(std::sin(angle)));
      }
    }
#pragma GCC unroll 4
    for (int k = 0; k < side; ++k) {
      butterfly<side, sign>(y[k]);
#pragma GCC unroll 4
      for (int j = 0; j < side; ++j) x[k + side * j] = y[k][j];
    }
  } else if constexpr (radix != 8) {
    // Good and Thomas: coprime factors need no twiddles.
    constexpr int a = radix == 12 ? 4 : radix == 15 ? 3 : 2, b = radix / a;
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
#pragma GCC unroll 16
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

/// Calls work(radix) with a compile-time constant, if it is one of the Radices.
template <class Work>
[[gnu::always_inline]] inline bool with_radix(int radix, const Work& work) {
  return [&]<int... known>(std::integer_sequence<int, known...>) {
    return ((radix == known && (work(std::integral_constant<int, known>()), true)) || ...);
  }
  (Radices());
}

/// Where a pass finds each of its waves, in bytes and in the order in which it takes them.
using Route = std::vector<int>;

/// x = Σ_m w_m·e^(+2πi·m·r/n), by decimation in frequency, is `set_out` and then `arrive`. Its
/// adjoint is `leave` and then `come_back`.
template <class Real>
class PackFft {
 public:
  using P = Pack<Real>;

  explicit PackFft(int length) : length_(length) {
    std::vector<int> in_place(length);
    std::iota(in_place.begin(), in_place.end(), 0);
    for (const Pass& pass : passes_for(length)) {
      Step& step = steps_.emplace_back(Step{pass, route_of(pass, in_place), {}, {}});
      for (int t = 0; t < pass.radix; ++t) step.roots.push_back(root(t, pass.radix));
      for (int j = 0; j < pass.stride && pass.has_twiddles; ++j) {
        for (int t = 1; t < pass.radix; ++t)
          step.twiddles.push_back(root(j * t, pass.radix * pass.stride));
      }
    }
    last_radix_ = steps_.back().radix;
    steps_.pop_back();
  }

  /// For waves among which places[m] is the one that belongs at place m.
  Route route_to(std::span<const int> places) const { return route_of(steps_[0], places); }
  const Route& in_place() const { return steps_[0].in_place; }

  /// All passes but the last.
  void set_out(const P* waves, const Route& route, P* x) const {
    run<1>(steps_[0], waves, route, x);
    for (const Step& step : std::span(steps_).subspan(1)) run_in_blocks<1>(step, x);
  }

  /// Their adjoints, in reverse. It overwrites x.
  void come_back(P* x, P* waves, const Route& route) const {
    for (std::size_t i = steps_.size() - 1; i > 0; --i) run_in_blocks<-1>(steps_[i], x);
    run<-1>(steps_[0], waves, route, x);
  }

  /// The last pass, its adjoint, or both. Between them visit(place, value) gets each point, while
  /// that is in a register. Unless it `stores`, x stays as it was.
  template <bool arrives, bool leaves, bool stores, class Visit>
  void at_points(P* x, Visit visit) const {
    with_radix(last_radix_,
               [&](auto radix) { last_pass<radix, arrives, leaves, stores>(x, visit); });
  }

  void arrive(P* x) const { at_points<true, false, true>(x, Nothing()); }
  void leave(P* x) const { at_points<false, true, true>(x, Nothing()); }

 private:
  using Root = std::complex<Real>;

  struct Step : Pass {
    Route in_place;
    std::vector<Root> roots;     // of the radix
    std::vector<Root> twiddles;  // for each j below the stride, and each t from 1
  };

  struct Nothing {
    void operator()(Index /*place*/, P& /*value*/) const {}
  };

  static Root root(int power, int order) {
    return Root(std::polar(1.0, 2 * std::numbers::pi * power / order));
  }

  static Route route_of(const Pass& pass, std::span<const int> places) {
    Route route(pass.radix * pass.stride);
    for (int n = 0; n < std::ssize(route); ++n)
      route[n] = places[n % pass.radix * pass.stride + n / pass.radix] * int{sizeof(P)};
    return route;
  }

  static const P& at(const P* waves, int bytes) {
    return *reinterpret_cast<const P*>(reinterpret_cast<const char*>(waves) + bytes);
  }
  static P& at(P* waves, int bytes) {
    return *reinterpret_cast<P*>(reinterpret_cast<char*>(waves) + bytes);
  }

  template <int radix, bool arrives, bool leaves, bool stores, class Visit>
  [[gnu::noinline]] void last_pass(P* x, Visit visit) const {
    for (Index m = 0, length = length_; m < length; m += radix, x += radix) {
      P v[radix];
#pragma GCC unroll 16
      for (int t = 0; t < radix; ++t) v[t] = x[t];
      if (arrives) butterfly<radix, 1>(v);
#pragma GCC unroll 16
      for (int t = 0; t < radix; ++t) visit(m + t, v[t]);
      if (leaves) butterfly<radix, -1>(v);
#pragma GCC unroll 16
      for (int t = 0; t < (stores ? radix : 0); ++t) x[t] = v[t];
    }
  }

  template <int sign>
  void run_in_blocks(const Step& step, P* x) const {
    for (P* block = x; block < x + length_; block += step.radix * step.stride)
      run<sign>(step, block, step.in_place, block);
  }

  template <int sign>
  using Waves = std::conditional_t<(sign > 0), const P*, P*>;

  /// One pass over one block, between the side of the waves and x.
  template <int sign>
  static void run(const Step& step, Waves<sign> waves, const Route& route, P* x) {
    const auto known = [&](auto radix) {
      if (step.has_twiddles) return run_radix<radix, sign, true>(step, waves, route.data(), x);
      run_radix<radix, sign, false>(step, waves, route.data(), x);
    };
    if (!with_radix(step.radix, known)) run_any_radix<sign>(step, waves, route.data(), x);
  }

  template <int radix, int sign, bool has_twiddles>
  [[gnu::noinline]] static void run_radix(const Step& step, Waves<sign> waves, const int* route,
                                          P* x) {
    const Index stride = step.stride;
    const Root* w = step.twiddles.data();
    for (const P* const end = x + stride; x < end; ++x, route += radix) {
      P v[radix];
#pragma GCC unroll 16
      for (int t = 0; t < radix; ++t) v[t] = sign > 0 ? at(waves, route[t]) : x[t * stride];
      if (sign > 0) butterfly<radix, sign>(v);
#pragma GCC unroll 16
      for (int t = 1; t < (has_twiddles ? radix : 0); ++t, ++w)
        v[t] = v[t].template times<sign>(w->real(), w->imag());
      if (sign < 0) butterfly<radix, sign>(v);
#pragma GCC unroll 16
      for (int t = 0; t < radix; ++t) {
        if constexpr (sign > 0)
          x[t * stride] = v[t];
        else
          at(waves, route[t]) = v[t];
      }
    }
  }

  /// The same for a larger prime, by the written-out sums.
  template <int sign>
  static void run_any_radix(const Step& step, Waves<sign> waves, const int* route, P* x) {
    const Index radix = step.radix, stride = step.stride;
    const auto times = [](const P& value, Root w) {
      return value.template times<sign>(w.real(), w.imag());
    };
    std::vector<P> v(radix);
    for (Index j = 0; j < stride; ++j, ++x, route += radix) {
      const auto twiddled = [&](const P& value, Index t) {
        return t > 0 && step.has_twiddles ? times(value, step.twiddles[j * (radix - 1) + t - 1])
                                          : value;
      };
      for (Index s = 0; s < radix; ++s)
        v[s] = sign > 0 ? at(waves, route[s]) : twiddled(x[s * stride], s);
      for (int t = 0; t < radix; ++t) {
        P sum = v[0];
        for (int s = 1; s < radix; ++s) sum = sum + times(v[s], step.roots[s * t % step.radix]);
        if constexpr (sign > 0)
          x[t * stride] = twiddled(sum, t);
        else
          at(waves, route[t]) = sum;
      }
    }
  }

  int length_;
  int last_radix_;
  std::vector<Step> steps_;  // all passes but the last
};

}  // namespace orthowave::detail::ORTHOWAVE_VECTORS
