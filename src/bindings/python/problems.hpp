// The ready-made problems of orthowave._stiefel.
#pragma once

#include "bindings/python/conversions.hpp"
#include "orthowave/problems/correlation.hpp"
#include "orthowave/problems/eigenpairs.hpp"
#include "orthowave/problems/heterogeneous_quadratics.hpp"
#include "orthowave/problems/joint_diagonalization.hpp"
#include "orthowave/problems/procrustes.hpp"

namespace orthowave::python {

/// A function from x to the value and the gradient.
template <class Scalar, class Objective>
py::cpp_function as_function(Objective objective) {
  return [objective = std::move(objective)](const Matrix<Scalar>& x) {
    Matrix<Scalar> gradient;
    const double value = objective(x, gradient);
    return std::pair(value, std::move(gradient));
  };
}

inline problems::EigenpairOptions eigenpair_options(bool highest, std::uint64_t seed,
                                                    const py::dict& keywords) {
  problems::EigenpairOptions options{
      highest ? problems::Extreme::highest : problems::Extreme::lowest, seed};
  options.solver = with_keywords(options.solver, keywords);
  return options;
}

template <class Scalar>
py::dict as_dict(const problems::Eigenpairs<Scalar>& pairs) {
  return py::dict("eigenvalues"_a = pairs.eigenvalues, **as_dict<Matrix<Scalar>>(pairs));
}

/// From the start, the preconditioner and the callback.
template <class Scalar>
problems::EigenpairHooks<Scalar> eigenpair_hooks(const py::tuple& given) {
  problems::EigenpairHooks<Scalar> hooks{.start = given[0].cast<Matrix<Scalar>>(),
                                         .callback = callback_of<Matrix<Scalar>>(given[2])};
  if (const py::object apply = given[1]; !apply.is_none()) {
    hooks.preconditioner = [apply](const Matrix<Scalar>& in, Matrix<Scalar>& out) {
      out = apply(in).template cast<Matrix<Scalar>>();
    };
  }
  return hooks;
}

template <class Stored>
py::dict stored_eigenpairs(const Stored& a, Eigen::Index count, bool highest, std::uint64_t seed,
                           const py::dict& keywords, const py::tuple& hooks) {
  return as_dict(problems::eigenpairs<double>(a, count, eigenpair_options(highest, seed, keywords),
                                              eigenpair_hooks<double>(hooks)));
}

template <class Scalar>
void add_problems_of(py::module_ module) {
  using Dense = Matrix<Scalar>;
  const auto operators_of = [](const py::list& given) {
    std::vector<stiefel::HermitianOperator<Scalar>> operators;
    for (const py::handle one : given) operators.push_back(operator_of<Scalar>(one));
    return operators;
  };
  module.def(
      "eigenpairs", [](const py::object& a, const py::object& b, Eigen::Index count, bool highest,
                       std::uint64_t seed, const py::dict& keywords, const py::tuple& given) {
        const problems::EigenpairOptions options = eigenpair_options(highest, seed, keywords);
        const auto hooks = eigenpair_hooks<Scalar>(given);
        return as_dict(b.is_none()
                           ? problems::eigenpairs(operator_of<Scalar>(a), count, options, hooks)
                           : problems::eigenpairs(operator_of<Scalar>(a), operator_of<Scalar>(b),
                                                  count, options, hooks));
      });
  module.def("quadratics", [=](const py::list& matrices) {
    return as_function<Scalar>(problems::HeterogeneousQuadratics<Scalar>{operators_of(matrices)});
  });
  module.def("joint_diagonalization", [=](const py::list& matrices) {
    return as_function<Scalar>(problems::JointDiagonalization<Scalar>{operators_of(matrices)});
  });
  module.def("procrustes", [](const Dense& a, const Dense& b) {
    return as_function<Scalar>(problems::Procrustes<Scalar>(a, b));
  });
  module.def("procrustes_start", [](const Dense& a, const Dense& b, const py::str& sign) {
    return problems::Procrustes<Scalar>(a, b).start(
        choice_of<problems::Determinant>(sign, {"best", "positive", "negative"}));
  });
}

inline py::dict nearest_correlation(const Eigen::MatrixXd& matrix, Eigen::Index rank,
                                    const py::dict& settings, const py::dict& keywords) {
  problems::CorrelationOptions options{
      .weights = settings["weights"].cast<Eigen::MatrixXd>(),
      .fixed = settings["fixed"].cast<Eigen::MatrixXd>(),
      .start = settings["start"].cast<Eigen::MatrixXd>(),
      .precondition = settings["precondition"].cast<bool>(),
      .violation_tolerance = settings["violation_tolerance"].cast<double>(),
      .keep_going = check_signals,
      .least_eigenvalue = settings["least_eigenvalue"].cast<double>(),
      .covariance = settings["covariance"].cast<bool>()};
  options.solver = with_keywords(options.solver, keywords);
  const problems::CorrelationResult result = problems::nearest_correlation(matrix, rank, options);
  return py::dict("matrix"_a = result.matrix(), "residual"_a = result.residual,
                  "violation"_a = result.violation, **as_dict<Eigen::MatrixXd>(result));
}

inline void add_problems(py::module_& module) {
  add_problems_of<double>(module.def_submodule("real"));
  add_problems_of<Complex>(module.def_submodule("complex"));
  module.def("dense_eigenpairs", stored_eigenpairs<Eigen::MatrixXd>);
  module.def("sparse_eigenpairs", stored_eigenpairs<Eigen::SparseMatrix<double>>);
  module.def("nearest_correlation", nearest_correlation);
  module.def("correlation_misfit", [](const Eigen::MatrixXd& c, const Eigen::MatrixXd& weights) {
    return as_function<double>(problems::CorrelationMisfit(c, weights));
  });
  module.def("balogh_quadratics", [](Eigen::Index n, const Eigen::VectorXd& l) {
    return as_function<double>(problems::balogh_quadratics(n, l));
  });
}

}  // namespace orthowave::python
