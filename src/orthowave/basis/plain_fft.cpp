#include "orthowave/basis/plain_fft.hpp"

#include <fftw3.h>

namespace orthowave::detail {
namespace {

// A host's threads may plan transforms too.
[[maybe_unused]] const bool has_planner_lock = (fftw_make_planner_thread_safe(), true);

}  // namespace

Eigen::ArrayXcd values_on_grid(const GridShape& shape, const std::vector<Miller>& waves,
                               const std::complex<double>* coefficients) {
  Eigen::ArrayXcd values = Eigen::ArrayXcd::Zero(Index{shape[0]} * shape[1] * shape[2]);
  auto* data = reinterpret_cast<fftw_complex*>(values.data());
  fftw_plan plan = fftw_plan_dft(3, shape.data(), data, data, FFTW_BACKWARD, FFTW_ESTIMATE);
  for (const Miller& m : waves) {
    Index place = 0;
    for (int axis = 0; axis < 3; ++axis)
      place = place * shape[axis] + (m[axis] % shape[axis] + shape[axis]) % shape[axis];
    values[place] += *coefficients++;
  }
  fftw_execute(plan);
  fftw_destroy_plan(plan);
  return values;
}

std::string fft_library() { return fftw_version; }

}  // namespace orthowave::detail
