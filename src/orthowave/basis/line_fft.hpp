// Batches of one-dimensional FFTs: all that this program asks of FFTW.
#pragma once

#include <complex>
#include <memory>
#include <string>
#include <vector>

#include "orthowave/parallel/threads.hpp"

namespace orthowave::detail {

/// Zeroed storage, aligned for any vector instructions.
template <class Real>
class FftBuffer {
 public:
  /// Allocates at the first call.
  std::complex<Real>* get(Index size) {
    if (lines_.empty()) lines_.resize(size * sizeof(std::complex<Real>) / sizeof(CacheLine) + 1);
    return reinterpret_cast<std::complex<Real>*>(lines_.data());
  }

 private:
  struct alignas(64) CacheLine {
    std::complex<Real> values[64 / sizeof(std::complex<Real>)];
  };
  std::vector<CacheLine> lines_;
};

/// Unnormalized transforms of `count` adjacent lines between two FftBuffers. The input is kept.
///
/// Contiguous and out of place is the one shape for which FFTW's instant plans are about as fast
/// as its measured ones, so there is no planning time, no wisdom, and the same bits on every run.
template <class Real>
class LineFft {
 public:
  LineFft(int length, int count);

  /// Σ_m in_m·e^(+2πi·mj/n)
  void to_points(const std::complex<Real>* in, std::complex<Real>* out) const;
  /// Σ_j in_j·e^(−2πi·mj/n)
  void to_waves(const std::complex<Real>* in, std::complex<Real>* out) const;

 private:
  std::shared_ptr<void> to_points_;
  std::shared_ptr<void> to_waves_;
};

std::string fft_library();

}  // namespace orthowave::detail
