// The transform of a whole grid by FFTW, for what is done once and need not be fast.
#pragma once

#include <string>

#include "orthowave/basis/grid.hpp"
#include "orthowave/basis/sphere.hpp"

namespace orthowave::detail {

/// Σ c_G·e^(iGr) at each point of the grid.
Eigen::ArrayXcd values_on_grid(const GridShape& shape, const std::vector<Miller>& waves,
                               const std::complex<double>* coefficients);

std::string fft_library();

}  // namespace orthowave::detail
