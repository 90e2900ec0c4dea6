// orthowave._stiefel: the solver core.
#include "bindings/python/conversions.hpp"
#include "bindings/python/problems.hpp"
#include "orthowave/stiefel/check_gradient.hpp"
#include "orthowave/stiefel/curvature.hpp"
#include "orthowave/stiefel/curves/cayley.hpp"
#include "orthowave/stiefel/curves/geodesic.hpp"
#include "orthowave/stiefel/curves/projection.hpp"
#include "orthowave/stiefel/manifolds/euclidean.hpp"
#include "orthowave/stiefel/manifolds/generalized.hpp"
#include "orthowave/stiefel/manifolds/product.hpp"
#include "orthowave/stiefel/manifolds/rank_two.hpp"
#include "orthowave/stiefel/manifolds/spheres.hpp"
#include "orthowave/stiefel/manifolds/unitary.hpp"
#include "orthowave/stiefel/stepper.hpp"

namespace orthowave::python {
namespace {

using namespace stiefel;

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
  if (kind == "rank_two")
    return AnyManifold::of(RankTwoStiefel<Scalar>(factor.attr("r").cast<Eigen::Index>()));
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

AnyProduct product_of(const py::list& factors, const Parts& start) {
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

/// From the preconditioner, whether it is scaled, and the callback.
Hooks<Parts> hooks_of(const py::tuple& given) {
  const py::object preconditioner = given[0];
  Hooks<Parts> hooks{.callback = callback_of<Parts>(given[2])};
  if (preconditioner.is_none()) return hooks;
  hooks.preconditioner = [preconditioner](const Parts& x, const Parts& in, Parts& out) {
    out = parts_of(preconditioner(x, in));
  };
  hooks.preconditioner_is_scaled = given[1].cast<bool>();
  return hooks;
}

py::dict minimize_product(const py::list& factors, const py::function& objective,
                          const py::list& arrays, const py::dict& options, const py::tuple& hooks) {
  const Parts start = parts_of(arrays);
  return as_dict(minimize(product_of(factors, start), PythonObjective{objective}, start,
                          with_keywords({}, options), hooks_of(hooks)));
}

py::tuple curvature_of_product(const py::list& factors, const py::function& objective,
                               const py::list& arrays, const py::tuple& hooks, double tolerance,
                               int max_evaluations, std::uint64_t seed) {
  const Parts x = parts_of(arrays);
  const auto found = lowest_curvature(product_of(factors, x), PythonObjective{objective}, x,
                                      {tolerance, max_evaluations, seed}, hooks_of(hooks));
  return py::make_tuple(found.value, found.direction, found.residual, found.evaluations,
                        found.converged);
}

void add_stepper(py::module_& module) {
  using AnyStepper = Stepper<AnyProduct>;
  py::class_<AnyStepper>(module, "Stepper")
      .def(py::init([](const py::list& factors, const py::list& arrays, const py::dict& options,
                       const py::tuple& hooks) {
        const Parts start = parts_of(arrays);
        return AnyStepper(product_of(factors, start), start, with_keywords({}, options),
                          hooks_of(hooks));
      }))
      .def("done", &AnyStepper::done)
      .def("ask", [](const AnyStepper& stepper) { return stepper.ask(); })
      .def("tell", [](AnyStepper& stepper, double value,
                      const py::list& gradient) { stepper.tell(value, parts_of(gradient)); })
      .def("abandon", &AnyStepper::abandon)
      .def("result", [](const AnyStepper& stepper) { return as_dict(stepper.result()); });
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
  module.def("lowest_curvature", curvature_of_product);
  add_stepper(module);
  add_problems(module);
}
