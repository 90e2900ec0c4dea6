/* Minimization under orthogonality constraints, for C. Link to orthowave::c.
 *
 * Matrices are contiguous and column-major. The library has no global state, keeps no pointer after
 * it returns, and never prints or exits. docs/library.md has an example. */
#ifndef ORTHOWAVE_H
#define ORTHOWAVE_H

#ifdef __cplusplus
#include <complex>
using orthowave_complex = std::complex<double>;
extern "C" {
#else
typedef double _Complex orthowave_complex;
#endif

#define ORTHOWAVE_API __attribute__((visibility("default")))

enum orthowave_status {
  ORTHOWAVE_CONVERGED, /* orthowave_explanation says by which test */
  ORTHOWAVE_STOPPED,   /* the monitor asked to stop */
  ORTHOWAVE_ITERATION_LIMIT,
  ORTHOWAVE_LINE_SEARCH_FAILED, /* the gradient may be wrong */
  ORTHOWAVE_NON_FINITE,         /* the objective gave NaN or infinity */
  ORTHOWAVE_STALLED,            /* the tolerance may be out of reach */
  ORTHOWAVE_INVALID_ARGUMENT,   /* x is untouched; see the message */
  ORTHOWAVE_ERROR               /* likewise, such as when memory ran out */
};

enum orthowave_constraint {
  ORTHOWAVE_ORTHONORMAL_COLUMNS, /* X*X = I, or X*HX = K if `metric` is set */
  ORTHOWAVE_UNIT_COLUMNS
};

enum orthowave_step_rule {
  ORTHOWAVE_ALTERNATING_BB,
  ORTHOWAVE_LONG_BB,
  ORTHOWAVE_SHORT_BB,
  ORTHOWAVE_LBFGS
};
enum orthowave_search { ORTHOWAVE_ADAPTIVE, ORTHOWAVE_ZHANG_HAGER, ORTHOWAVE_MONOTONE };

typedef struct orthowave_result {
  int status;
  int iterations;
  int evaluations;
  double value;
  double gradient_norm;
  double feasibility;
  char message[128]; /* the name of the status, or the cause of an error */
} orthowave_result;

/* Returns F(X) and writes the n-by-p gradient G, which comes zeroed, with dF = Re tr(G* dX). */
typedef double (*orthowave_objective)(int n, int p, const double* x, double* gradient, void* data);
typedef double (*orthowave_complex_objective)(int n, int p, const orthowave_complex* x,
                                              orthowave_complex* gradient, void* data);

/* out = (a Hermitian matrix) in, for n-by-p arrays of the same type as x. */
typedef void (*orthowave_operator)(int n, int p, const void* in, void* out, void* data);

/* Start from orthowave_default_options(). Each pointer may be null. */
typedef struct orthowave_options {
  double tolerance;          /* on the tangent gradient, relative to its scale */
  double absolute_tolerance; /* on the same */
  double step_tolerance;     /* positive: also stop when X barely changes */
  double value_tolerance;    /* and F. If just one is negative, it follows `tolerance` */
  double value_noise;        /* the absolute error of F, where it exceeds rounding */
  double rho;
  int max_iterations;
  int constraint;
  int step_rule;
  int memory; /* of ORTHOWAVE_LBFGS */
  int search;
  orthowave_operator metric;         /* H, positive semidefinite */
  const void* k;                     /* K, p-by-p, of the same type as x; null means I */
  orthowave_operator preconditioner; /* positive definite, near the inverse Hessian */
  /* Sums values in place over all processes, if each holds n of the rows. */
  void (*reduce)(int count, double* values, void* data);
  /* Called at each accepted point. Return nonzero to stop. */
  int (*monitor)(int iteration, double value, double gradient_norm, void* data);
} orthowave_options;

ORTHOWAVE_API orthowave_options orthowave_default_options(void);

/* Replaces the n-by-p start x, which is projected if infeasible, by the result. Every callback gets
 * `data`. Null options mean the defaults. */
ORTHOWAVE_API orthowave_result orthowave_minimize(int n, int p, double* x,
                                                  orthowave_objective objective, void* data,
                                                  const orthowave_options* options);
ORTHOWAVE_API orthowave_result orthowave_minimize_complex(int n, int p, orthowave_complex* x,
                                                          orthowave_complex_objective objective,
                                                          void* data,
                                                          const orthowave_options* options);

/* The test that ended the run, with its figures, or else the message. It points into `result`. */
ORTHOWAVE_API const char* orthowave_explanation(const orthowave_result* result);

typedef struct orthowave_gradient_check {
  double from_gradient; /* the slope of F along a random feasible curve */
  double from_values;   /* the same, by differences */
  double error;         /* their relative difference */
  int passed;
  char message[128]; /* empty, or why there was no check */
} orthowave_gradient_check;

/* Checks the objective's gradient at the projection of x, which should be random, onto the
 * constraint of `options`. */
ORTHOWAVE_API orthowave_gradient_check orthowave_check_gradient(int n, int p, const double* x,
                                                                orthowave_objective objective,
                                                                void* data,
                                                                const orthowave_options* options);
ORTHOWAVE_API orthowave_gradient_check orthowave_check_gradient_complex(
    int n, int p, const orthowave_complex* x, orthowave_complex_objective objective, void* data,
    const orthowave_options* options);

#ifdef __cplusplus
}
#endif
#endif
