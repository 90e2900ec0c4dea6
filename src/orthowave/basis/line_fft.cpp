#include "orthowave/basis/line_fft.hpp"

#include <fftw3.h>

namespace orthowave::detail {
namespace {

template <class Real>
struct Fftw;

template <>
struct Fftw<float> {
  using Plan = fftwf_plan;
  using Value = fftwf_complex;
  static constexpr auto plan = fftwf_plan_many_dft;
  static constexpr auto execute = fftwf_execute_dft;
  static constexpr auto destroy = fftwf_destroy_plan;
};

template <>
struct Fftw<double> {
  using Plan = fftw_plan;
  using Value = fftw_complex;
  static constexpr auto plan = fftw_plan_many_dft;
  static constexpr auto execute = fftw_execute_dft;
  static constexpr auto destroy = fftw_destroy_plan;
};

/// FFTW's own lock also covers a host program's threads. It is set up before any of them can plan.
[[maybe_unused]] const bool planner_is_locked = [] {
  fftw_make_planner_thread_safe();
  fftwf_make_planner_thread_safe();
  return true;
}();

template <class Real>
auto* fftw_values(const std::complex<Real>* values) {
  return reinterpret_cast<typename Fftw<Real>::Value*>(const_cast<std::complex<Real>*>(values));
}

template <class Real>
std::shared_ptr<void> plan_lines(int length, int count, int sign) {
  // An estimating planner looks only at the addresses.
  FftBuffer<Real> in;
  FftBuffer<Real> out;
  return {Fftw<Real>::plan(1, &length, count, fftw_values(in.get(1)), nullptr, 1, length,
                           fftw_values(out.get(1)), nullptr, 1, length, sign,
                           FFTW_ESTIMATE | FFTW_PRESERVE_INPUT),
          Fftw<Real>::destroy};
}

template <class Real>
void run_plan(void* plan, const std::complex<Real>* in, std::complex<Real>* out) {
  Fftw<Real>::execute(static_cast<typename Fftw<Real>::Plan>(plan), fftw_values(in),
                      fftw_values(out));
}

}  // namespace

template <class Real>
LineFft<Real>::LineFft(int length, int count)
    : to_points_(plan_lines<Real>(length, count, FFTW_BACKWARD)),
      to_waves_(plan_lines<Real>(length, count, FFTW_FORWARD)) {}

template <class Real>
void LineFft<Real>::to_points(const std::complex<Real>* in, std::complex<Real>* out) const {
  run_plan(to_points_.get(), in, out);
}

template <class Real>
void LineFft<Real>::to_waves(const std::complex<Real>* in, std::complex<Real>* out) const {
  run_plan(to_waves_.get(), in, out);
}

std::string fft_library() { return fftw_version; }

template class LineFft<float>;
template class LineFft<double>;

}  // namespace orthowave::detail
