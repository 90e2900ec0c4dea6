// orthowave._stiefel: the solver core. Every manifold is a product here, if only of one factor.
#include "bindings/python/conversions.hpp"
#include "bindings/python/problems.hpp"
#include "orthowave/stiefel/check_gradient.hpp"
#include "orthowave/stiefel/manifolds/euclidean.hpp"
#include "orthowave/stiefel/manifolds/generalized.hpp"
#include "orthowave/stiefel/manifolds/product.hpp"
#include "orthowave/stiefel/manifolds/rank_two.hpp"
#include "orthowave/stiefel/manifolds/spheres.hpp"
#include "orthowave/stiefel/manifolds/unitary.hpp"

namespace orthowave::python {
namespace {

using namespace stiefel;
using Parts = std::vector<AnyMatrix>;

std::string kind_of(const py::handle& description) {
  return description.attr("kind").cast<std::string>();
}

template <class Scalar>
AnyCurve<Scalar> curve_of(const py::handle& curve) {
  const std::string kind = kind_of(curve);
  if (kind == "jiang_dai") {
    const py::object g = curve.attr("g");
    return {g.is_none() ? JiangDai<Scalar>()
                        : JiangDai<Scalar>(g.cast<std::function<double(double)>>())};
  }
  if (kind == "cayley") return {Cayley<Scalar>()};
  if (kind == "wen_yin") return {WenYin<Scalar>()};
  if (kind == "gradient_projection") return {gradient_projection<Scalar>()};
  CurveParameter<Scalar> parameter;
  if (const py::object given = curve.attr("parameter"); !given.is_none()) {
    parameter = [given](const Tangent<Scalar>& t) {
      return given(t.x, t.normal, t.rotation, t.multipliers).template cast<Matrix<Scalar>>();
    };
  }
  if (kind == "geodesic") return {Geodesic<Scalar>(parameter)};
  if (kind == "polar") return {Polar<Scalar>(parameter)};
  return {Qr<Scalar>(parameter)};
}

template <class Scalar>
AnyManifold factor_of(const py::handle& factor, const Matrix<Scalar>& start) {
  const std::string kind = kind_of(factor);
  if (kind == "euclidean") return AnyManifold::of(Euclidean<Scalar>());
  if (kind == "spheres") return AnyManifold::of(Spheres<Scalar>());
  if (kind == "unitary") return AnyManifold::of(Unitary<Scalar>());
  if (kind == "rank_two") return AnyManifold::of(RankTwoStiefel<Scalar>());
  if (kind == "generalized") {
    const py::tuple matrices = factor.attr("_matrices")(start);
    return AnyManifold::of(GeneralizedStiefel<Scalar>(
        operator_of<Scalar>(matrices[0]), matrices[1].cast<Matrix<Scalar>>(),
        choice_of<GeneralizedGradient>(factor.attr("gradient"), {"projected", "paper"})));
  }
  const StiefelOptions options{factor.attr("rho").cast<double>(),
                               factor.attr("rotation_invariant").cast<bool>(),
                               factor.attr("control_feasibility").cast<bool>()};
  return AnyManifold::of(
      Stiefel<Scalar, AnyCurve<Scalar>>(options, curve_of<Scalar>(factor.attr("curve"))));
}

Product<AnyManifold> product_of(const py::list& factors, const Parts& start) {
  std::vector<AnyManifold> made;
  for (std::size_t i = 0; i < start.size(); ++i)
    made.push_back(std::visit([&](const auto& x) { return factor_of(factors[i], x); }, start[i]));
  return Product(std::move(made));
}

/// The package has given each array the shape and the type of its part of the point.
Parts parts_of(const py::handle& arrays) {
  Parts parts;
  for (const py::handle array : arrays) {
    if (array.cast<py::array>().dtype().kind() == 'c') {
      parts.emplace_back(array.cast<Matrix<Complex>>());
    } else {
      parts.emplace_back(array.cast<Matrix<double>>());
    }
  }
  return parts;
}

struct PythonObjective {
  static constexpr bool overwrites_gradient = true;
  py::function function;

  double operator()(const Parts& x, Parts& gradient) const {
    check_signals();
    const py::tuple returned = function(x);
    gradient = parts_of(returned[1]);
    return returned[0].cast<double>();
  }
};

py::dict minimize_product(const py::list& factors, const py::function& objective,
                          const py::list& arrays, const py::dict& options,
                          const py::object& preconditioner, bool is_scaled,
                          const py::object& callback) {
  Hooks<Parts> hooks{.preconditioner_is_scaled = is_scaled && !preconditioner.is_none()};
  if (!preconditioner.is_none())
    hooks.preconditioner = [&](const Parts& x, const Parts& in, Parts& out) {
      out = parts_of(preconditioner(x, in));
    };
  if (!callback.is_none()) {
    hooks.callback = [&](const Progress& now, const Parts& x, const Parts& gradient) {
      return callback(now.iterations, now.evaluations, now.value, now.gradient_norm, now.step,
                      now.curvature_step, x, gradient)
          .cast<bool>();
    };
  }
  const Parts start = parts_of(arrays);
  return as_dict(minimize(product_of(factors, start), PythonObjective{objective}, start,
                          with_keywords({}, options), hooks));
}

py::tuple check_product(const py::list& factors, const py::function& objective,
                        const py::list& arrays, const py::list& direction) {
  const Parts x = parts_of(arrays);
  const GradientCheck check =
      check_gradient(product_of(factors, x), PythonObjective{objective}, x, parts_of(direction));
  return py::make_tuple(check.from_gradient, check.from_values, check.error, check.passed);
}

}  // namespace
}  // namespace orthowave::python

PYBIND11_MODULE(_stiefel, module) {
  using namespace orthowave::python;
  module.attr("version") = ORTHOWAVE_VERSION;
  module.def("minimize", minimize_product);
  module.def("check_gradient", check_product);
  add_problems(module);
}
