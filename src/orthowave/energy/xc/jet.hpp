// Numbers at many points, with their derivatives with respect to a few variables: forward
// differentiation in SIMD vectors. A formula in Jets reads as it is printed.
#pragma once

#include <Eigen/Core>
#include <array>

namespace orthowave::detail {

template <class Real, int variables>
struct Jet {
  static constexpr int width = 32;
  using Values = Eigen::Array<Real, width, 1>;

  Values value;
  std::array<Values, variables> slopes;

  /// f(x), given f and f′ at its values.
  [[gnu::noinline]] Jet mapped(const Values& f, const Values& slope) const {
    Jet y;
    y.value = f;
    for (int v = 0; v < variables; ++v) y.slopes[v] = slope * slopes[v];
    return y;
  }
  /// f(x, other), given f and both its derivatives.
  [[gnu::noinline]] Jet mapped(const Values& f, const Values& slope, const Jet& other,
                               const Values& by_other) const {
    Jet y;
    y.value = f;
    for (int v = 0; v < variables; ++v)
      y.slopes[v] = slope * slopes[v] + by_other * other.slopes[v];
    return y;
  }
  [[gnu::noinline]] Jet affine(double factor, double shift) const {
    Jet y;
    y.value = Real(factor) * value + Real(shift);
    for (int v = 0; v < variables; ++v) y.slopes[v] = Real(factor) * slopes[v];
    return y;
  }
  [[gnu::noinline]] Jet plus(Real factor, const Jet& other) const {
    Jet y;
    y.value = value + factor * other.value;
    for (int v = 0; v < variables; ++v) y.slopes[v] = slopes[v] + factor * other.slopes[v];
    return y;
  }
  /// 1 where x is below the limit, and else 0.
  Values is_below(double limit) const {
    Values mask;
#pragma omp simd
    for (int i = 0; i < width; ++i) mask[i] = value[i] < Real(limit) ? 1 : 0;
    return mask;
  }

  friend Jet operator+(const Jet& a, const Jet& b) { return a.plus(1, b); }
  friend Jet operator-(const Jet& a, const Jet& b) { return a.plus(-1, b); }
  friend Jet operator+(double a, const Jet& b) { return b.affine(1, a); }
  friend Jet operator-(double a, const Jet& b) { return b.affine(-1, a); }
  friend Jet operator*(double a, const Jet& b) { return b.affine(a, 0); }
  [[gnu::noinline]] friend Jet operator*(const Jet& a, const Jet& b) {
    return a.mapped(a.value * b.value, b.value, b, a.value);
  }
  [[gnu::noinline]] friend Jet operator/(double a, const Jet& b) {
    const Values inverse = b.value.inverse();
    Jet y;
    y.value = Real(a) * inverse;
    for (int v = 0; v < variables; ++v)
      y.slopes[v] = -y.value * (inverse * b.slopes[v]);  // 1/b² may overflow
    return y;
  }
  friend Jet operator/(const Jet& a, const Jet& b) { return a * (1 / b); }

  [[gnu::noinline]] friend Jet exp(const Jet& x) {
    const Values y = x.value.max(-60).exp();
    return x.mapped(y, y);
  }
  /// Eigen has these two in vectors only for single precision, which alone needs their care.
  [[gnu::noinline]] friend Jet expm1(const Jet& x) {
    const Values y = std::is_same_v<Real, float> ? Values(x.value.max(-60).expm1())
                                                 : Values(x.value.max(-60).exp() - 1);
    return x.mapped(y, y + 1);
  }
  [[gnu::noinline]] friend Jet log1p(const Jet& x) {
    return x.mapped(
        std::is_same_v<Real, float> ? Values(x.value.log1p()) : Values((x.value + 1).log()),
        (x.value + 1).inverse());
  }
  [[gnu::noinline]] friend Jet sqrt(const Jet& x) {
    const Values y = x.value.sqrt();
    return x.mapped(y, Real(0.5) / y);
  }
  [[gnu::noinline]] friend Jet cbrt(const Jet& x) {
    const Values y = (Real(1.0 / 3) * x.value.log()).exp();
    return x.mapped(y, Real(1.0 / 3) * y / x.value);
  }
  friend Jet square(const Jet& x) { return x * x; }

  [[gnu::noinline]] friend Jet min(const Jet& x, double limit) {
    return x.mapped(x.value.min(Real(limit)), x.is_below(limit));
  }
  [[gnu::noinline]] friend Jet max(const Jet& x, double limit) {
    return x.mapped(x.value.max(Real(limit)), 1 - x.is_below(limit));
  }
  /// x < limit ? below : above. Both must be finite everywhere.
  [[gnu::noinline]] friend Jet if_below(const Jet& x, double limit, const Jet& below,
                                        const Jet& above) {
    const Values mask = x.is_below(limit);
    return below.mapped(mask * below.value + (1 - mask) * above.value, mask, above, 1 - mask);
  }
};

}  // namespace orthowave::detail
