// Manifolds and curves that are chosen at run time, so that the driver is compiled just once.
#pragma once

#include <complex>
#include <memory>
#include <stdexcept>
#include <utility>
#include <variant>

#include "orthowave/stiefel/curves/cayley.hpp"
#include "orthowave/stiefel/curves/geodesic.hpp"
#include "orthowave/stiefel/curves/projection.hpp"
#include "orthowave/stiefel/manifolds/stiefel.hpp"

namespace orthowave::python {

using stiefel::Matrix;
using Complex = std::complex<double>;
using AnyMatrix = std::variant<Matrix<double>, Matrix<Complex>>;

template <class Scalar>
struct AnyCurve {
  std::variant<stiefel::JiangDai<Scalar>, stiefel::Geodesic<Scalar>, stiefel::Cayley<Scalar>,
               stiefel::WenYin<Scalar>, stiefel::Polar<Scalar>, stiefel::Qr<Scalar>>
      curve;

  template <class... Arguments>
  void prepare(const Arguments&... arguments) {
    std::visit([&](auto& held) { held.prepare(arguments...); }, curve);
  }
  template <class... Arguments>
  void at(Arguments&&... arguments) const {
    std::visit([&](const auto& held) { held.at(arguments...); }, curve);
  }
};

/// Any manifold of one real or complex matrix. Copies share it.
class AnyManifold {
 public:
  using Point = AnyMatrix;
  static constexpr double epsilon = stiefel::Stiefel<double>::epsilon;

  template <class M>
  static AnyManifold of(M manifold) {
    return AnyManifold(std::make_shared<Holder<M>>(std::move(manifold)));
  }

  void project(Point& x) { held_->project(x); }
  double feasibility(const Point& x) { return held_->feasibility(x); }
  double rows(const Point& x) { return held_->rows(x); }
  double inner(const Point& a, const Point& b) { return held_->inner(a, b); }
  static void shape_like(const Point& a, Point& y) { y = a; }
  void combine(double alpha, const Point& a, double beta, const Point& b, Point& y) {
    held_->combine(alpha, a, beta, b, y);
  }
  void to_gradient(const Point& x, Point& gradient) { held_->to_gradient(x, gradient); }
  double aim(const Point& x, const Point& gradient, Point& direction) {
    return held_->aim(x, gradient, direction);
  }
  void step(const Point& x, const Point& direction, double tau, Point& scratch, Point& y) {
    held_->step(x, direction, tau, scratch, y);
  }

 private:
  struct Interface {
    virtual ~Interface() = default;
    virtual void project(Point&) = 0;
    virtual double feasibility(const Point&) = 0;
    virtual double rows(const Point&) = 0;
    virtual double inner(const Point&, const Point&) = 0;
    virtual void combine(double, const Point&, double, const Point&, Point&) = 0;
    virtual void to_gradient(const Point&, Point&) = 0;
    virtual double aim(const Point&, const Point&, Point&) = 0;
    virtual void step(const Point&, const Point&, double, Point&, Point&) = 0;
  };

  template <class M>
  struct Holder : Interface {
    using Dense = typename M::Point;

    explicit Holder(M manifold) : m(std::move(manifold)) {}

    static const Dense& in(const Point& x) { return std::get<Dense>(x); }
    static Dense& out(Point& x) {
      return std::holds_alternative<Dense>(x) ? std::get<Dense>(x) : x.emplace<Dense>();
    }

    void project(Point& x) override { m.project(out(x)); }
    double feasibility(const Point& x) override { return m.feasibility(in(x)); }
    double rows(const Point& x) override { return m.rows(in(x)); }
    double inner(const Point& a, const Point& b) override { return m.inner(in(a), in(b)); }
    void combine(double alpha, const Point& a, double beta, const Point& b, Point& y) override {
      m.combine(alpha, in(a), beta, in(b), out(y));
    }
    void to_gradient(const Point& x, Point& gradient) override {
      m.to_gradient(in(x), out(gradient));
    }
    double aim(const Point& x, const Point& gradient, Point& direction) override {
      return m.aim(in(x), in(gradient), out(direction));
    }
    void step(const Point& x, const Point& direction, double tau, Point& scratch,
              Point& y) override {
      m.step(in(x), in(direction), tau, out(scratch), out(y));
    }

    M m;
  };

  explicit AnyManifold(std::shared_ptr<Interface> held) : held_(std::move(held)) {}

  std::shared_ptr<Interface> held_;
};

}  // namespace orthowave::python
