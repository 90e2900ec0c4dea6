// Several constraints at once, (1.2). All factors move by the same τ.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <stdexcept>
#include <tuple>
#include <utility>
#include <vector>

#include "orthowave/stiefel/detail/offers.hpp"
#include "orthowave/stiefel/manifold.hpp"

namespace orthowave::stiefel {
namespace detail {

/// Calls visit(factors[i], parts[i]...) for each i in order.
template <class M, class Visit, class... Parts>
void for_each_factor(std::vector<M>& factors, const Visit& visit, Parts&... parts) {
  if (((parts.size() != factors.size()) || ...)) {
    throw std::invalid_argument("a point of a product needs one part for each factor");
  }
  for (std::size_t i = 0; i < factors.size(); ++i) visit(factors[i], parts[i]...);
}

template <std::size_t i = 0, class... Ms, class Visit, class... Parts>
void for_each_factor(std::tuple<Ms...>& factors, const Visit& visit, Parts&... parts) {
  if constexpr (i < sizeof...(Ms)) {
    visit(std::get<i>(factors), std::get<i>(parts)...);
    for_each_factor<i + 1>(factors, visit, parts...);
  }
}

/// The operations of a Manifold, factor by factor.
template <class Factors, class Parts>
class Factorwise {
 public:
  using Point = Parts;

  explicit Factorwise(Factors factors) : factors_(std::move(factors)) {}

  void project(Point& x) {
    each([](auto& m, auto& part) { m.project(part); }, x);
  }

  double feasibility(const Point& x) {
    return std::sqrt(sum([](auto& m, auto& part) { return std::pow(m.feasibility(part), 2); }, x));
  }

  double rows(const Point& x) {
    return sum([](auto& m, auto& part) { return m.rows(part); }, x);
  }

  double inner(const Point& a, const Point& b) {
    return sum([](auto& m, auto&... parts) { return m.inner(parts...); }, a, b);
  }

  void shape_like(const Point& a, Point& y) {
    each([](auto& m, auto&... parts) { m.shape_like(parts...); }, a, sized(y));
  }

  void combine(double alpha, const Point& a, double beta, const Point& b, Point& y) {
    each([=](auto& m, auto& ai, auto& bi, auto& yi) { m.combine(alpha, ai, beta, bi, yi); }, a, b,
         sized(y));
  }

  void to_gradient(const Point& x, Point& gradient) {
    each([](auto& m, auto&... parts) { m.to_gradient(parts...); }, x, gradient);
  }

  double aim(const Point& x, const Point& gradient, Point& direction) {
    return sum([](auto& m, auto&... parts) { return m.aim(parts...); }, x, gradient, direction);
  }

  void step(const Point& x, const Point& direction, double tau, Point& scratch, Point& y) {
    each([=](auto& m, auto& xi, auto& ei, auto&... outputs) { m.step(xi, ei, tau, outputs...); }, x,
         direction, sized(scratch), sized(y));
  }

  void to_steepest(const Point& x, Point& gradient) {
    each([](auto& m, auto&... parts) { detail::to_steepest(m, parts...); }, x, gradient);
  }

  Point multipliers() {
    Point all;
    each([](auto& m, auto& part) { copy_multipliers(m, part); }, sized(all));
    return all;
  }

  bool randomize(const Point& x, std::uint64_t seed, Point& y) {
    const auto fails = [&](auto& m, auto& xi, auto& yi) {
      return !detail::randomize(m, xi, seed += 1U << 20, yi);
    };
    return sum(fails, x, sized(y)) == 0;
  }

  bool anywhere(bool here) {
    return sum([=](auto& m) { return detail::anywhere(m, here); }) > 0;
  }

  bool is_greedy() {
    return sum([](auto& m) { return detail::is_greedy(m); }) > 0;
  }

  bool use_own_metric(bool on) {
    return sum([=](auto& m) { return detail::use_own_metric(m, on); }) > 0;
  }

  void lower(Point& vector) {
    each([](auto& m, auto& part) { detail::lower(m, part); }, vector);
  }

 protected:
  Factors factors_;

 private:
  template <class Visit, class... Points>
  void each(const Visit& visit, Points&... points) {
    for_each_factor(factors_, visit, points...);
  }

  template <class Term, class... Points>
  double sum(const Term& term, Points&... points) {
    double total = 0;
    each([&](auto&... arguments) { total += term(arguments...); }, points...);
    return total;
  }

  Point& sized(Point& y) const {
    if constexpr (requires { y.resize(0); }) y.resize(factors_.size());
    return y;
  }
};

}  // namespace detail

/// Any number of factors of one kind. A point is a std::vector of theirs.
template <Manifold M>
class Product : public detail::Factorwise<std::vector<M>, std::vector<typename M::Point>> {
 public:
  static constexpr double epsilon = M::epsilon;

  explicit Product(std::vector<M> factors) : Product::Factorwise(std::move(factors)) {
    if (size() == 0) throw std::invalid_argument("a product needs at least one factor");
  }

  std::size_t size() const { return this->factors_.size(); }
  M& factor(std::size_t i) { return this->factors_.at(i); }
  const M& factor(std::size_t i) const { return this->factors_.at(i); }
};

/// Factors of different kinds, which may be products themselves. A point is a std::tuple of theirs.
template <Manifold... Ms>
class MixedProduct
    : public detail::Factorwise<std::tuple<Ms...>, std::tuple<typename Ms::Point...>> {
 public:
  static constexpr double epsilon = std::max({static_cast<double>(Ms::epsilon)...});

  explicit MixedProduct(Ms... factors)
      : MixedProduct::Factorwise(std::tuple<Ms...>(std::move(factors)...)) {}

  template <std::size_t i>
  auto& factor() {
    return std::get<i>(this->factors_);
  }
};

}  // namespace orthowave::stiefel
