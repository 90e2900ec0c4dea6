/* The sum of the 4 lowest eigenvalues of A = diag(1, ..., 100), as the minimum of tr X'AX. */
#include <math.h>
#include <orthowave.h>
#include <stdio.h>
#include <stdlib.h>

static double trace(int n, int p, const double* x, double* gradient, void* data) {
  const double* a = data;
  double value = 0;
  for (int i = 0; i < n * p; ++i) {
    gradient[i] = 2 * a[i % n] * x[i];
    value += a[i % n] * x[i] * x[i];
  }
  return value;
}

int main(void) {
  double a[100], x[100 * 4];
  for (int i = 0; i < 100; ++i) a[i] = i + 1;
  for (int i = 0; i < 100 * 4; ++i) x[i] = (double)rand() / RAND_MAX - 0.5;
  orthowave_options options = orthowave_default_options();
  options.tolerance = 1e-8;
  const orthowave_result result = orthowave_minimize(100, 4, x, trace, a, &options);
  printf("%s: %g\n", result.message, result.value);
  return result.status == ORTHOWAVE_CONVERGED && fabs(result.value - 10) < 1e-9 ? 0 : 1;
}
