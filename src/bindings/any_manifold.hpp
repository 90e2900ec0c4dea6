// Manifolds that are chosen at run time, so that the driver is compiled just once.
#pragma once

#include <complex>
#include <memory>
#include <utility>
#include <variant>

#include "orthowave/stiefel/manifolds/product.hpp"

namespace orthowave::bindings {

using stiefel::Matrix;
using Complex = std::complex<double>;
using AnyMatrix = std::variant<Matrix<double>, Matrix<Complex>>;
using Parts = std::vector<AnyMatrix>;

/// Any manifold of one real or complex matrix. Copies share it.
class AnyManifold {
 public:
  using Point = AnyMatrix;
  static constexpr double epsilon = std::numeric_limits<double>::epsilon();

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

  void to_steepest(const Point& x, Point& gradient) { held_->to_steepest(x, gradient); }
  Point multipliers() { return held_->multipliers(); }
  void randomize(const Point& x, std::uint64_t seed, Point& y) { held_->randomize(x, seed, y); }
  bool anywhere(bool here) { return held_->anywhere(here); }
  bool is_greedy() { return held_->is_greedy(); }
  bool use_own_metric(bool on) { return held_->use_own_metric(on); }
  void lower(Point& vector) { held_->lower(vector); }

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
    virtual void to_steepest(const Point&, Point&) = 0;
    virtual Point multipliers() = 0;
    virtual void randomize(const Point&, std::uint64_t, Point&) = 0;
    virtual bool anywhere(bool) = 0;
    virtual bool is_greedy() = 0;
    virtual bool use_own_metric(bool) = 0;
    virtual void lower(Point&) = 0;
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
    void to_steepest(const Point& x, Point& gradient) override {
      stiefel::detail::to_steepest(m, in(x), out(gradient));
    }
    Point multipliers() override {
      Dense copy;
      stiefel::detail::copy_multipliers(m, copy);
      return copy;
    }
    void randomize(const Point& x, std::uint64_t seed, Point& y) override {
      stiefel::detail::randomize(m, in(x), seed, out(y));
    }
    bool anywhere(bool here) override { return stiefel::detail::anywhere(m, here); }
    bool is_greedy() override { return stiefel::detail::is_greedy(m); }
    bool use_own_metric(bool on) override { return stiefel::detail::use_own_metric(m, on); }
    void lower(Point& vector) override { stiefel::detail::lower(m, out(vector)); }

    M m;
  };

  explicit AnyManifold(std::shared_ptr<Interface> held) : held_(std::move(held)) {}

  std::shared_ptr<Interface> held_;
};

/// Every constraint is a product here, if only of one factor.
using AnyProduct = stiefel::Product<AnyManifold>;

}  // namespace orthowave::bindings
