#include "orthowave/parallel/lapack.hpp"

#include <complex>
#define lapack_complex_float std::complex<float>
#define lapack_complex_double std::complex<double>
#include <cblas.h>
#include <lapack.h>
#include <omp.h>

#include <algorithm>
#include <limits>
#include <mutex>
#include <stdexcept>
#include <tuple>
#include <vector>

#include "orthowave/parallel/tall_products.hpp"

namespace orthowave::detail {
namespace {

/// Keeps OpenBLAS's OpenMP build on this thread.
class SerialBlas {
 public:
  SerialBlas() { omp_set_num_threads(1); }
  ~SerialBlas() { omp_set_num_threads(previous_); }
  SerialBlas(const SerialBlas&) = delete;
  SerialBlas& operator=(const SerialBlas&) = delete;

 private:
  int previous_ = omp_get_max_threads();
};

struct {
  std::mutex mutex;
  int pauses = 0;
  int threads = 1;  // before the first pause
} blas_pool;

/// Of a routine's s, d, c and z forms, the one for Scalar.
template <class Scalar, class... Forms>
constexpr auto form_for(Forms... forms) {
  return std::get<2 * int{is_complex<Scalar>} + int{!is_single<Scalar>}>(std::tuple(forms...));
}

/// CBLAS takes real factors by value and complex ones by address.
template <class Scalar>
auto blas_factor(const Scalar& value) {
  if constexpr (is_complex<Scalar>) {
    return &value;
  } else {
    return value;
  }
}

template <class M>
int leading(const M& m) {
  return static_cast<int>(std::max<Index>({m.outerStride(), m.rows(), 1}));
}

template <class Scalar>
void gemm(CBLAS_TRANSPOSE form, const View<Scalar>& a, const View<Scalar>& b, Scalar keep,
          Columns<Scalar>& y) {
  if (y.size() == 0) return;
  const SerialBlas serial;
  const Scalar one = 1;
  form_for<Scalar>(cblas_sgemm, cblas_dgemm, cblas_cgemm, cblas_zgemm)(
      CblasColMajor, form, CblasNoTrans, y.rows(), y.cols(), b.rows(), blas_factor(one), a.data(),
      leading(a), b.data(), leading(b), blas_factor(keep), y.data(), leading(y));
}

template <class Scalar>
constexpr CBLAS_TRANSPOSE adjoint_form = is_complex<Scalar> ? CblasConjTrans : CblasTrans;

template <class Scalar>
using Tall = TallProducts<RealOf<Scalar>, is_complex<Scalar> ? 2 : 1>;

template <class M>
auto span_of(M& m) {
  using Scalar = typename M::Scalar;
  using Real = std::conditional_t<std::is_const_v<M>, const RealOf<Scalar>, RealOf<Scalar>>;
  constexpr Index parts = is_complex<Scalar> ? 2 : 1;
  return typename Tall<Scalar>::template Span<Real>{
      reinterpret_cast<Real*>(m.data()), parts * m.rows(), m.cols(), parts * m.outerStride()};
}

template <class Scalar>
bool is_tall(const View<Scalar>& a, const View<Scalar>& b) {
  return has_wide_vectors && a.rows() >= 64 && a.cols() > 0 && b.cols() > 0;
}

/// With many real columns, A*B has too few products for each number that it loads.
template <class Scalar>
bool has_tall_overlap(const View<Scalar>& a, const View<Scalar>& b) {
  return is_tall(a, b) && (is_complex<Scalar> || std::min(a.cols(), b.cols()) < 48);
}

/// Replaces S = U*U by U⁻¹, unless that shows S to have an eigenvalue below `least`.
template <class Scalar>
bool invert_cholesky(Matrix<Scalar>& s, double least) {
  const auto n = static_cast<int>(s.rows());
  int info = 0;
  form_for<Scalar>(LAPACK_spotrf_base, LAPACK_dpotrf_base, LAPACK_cpotrf_base, LAPACK_zpotrf_base)(
      "U", &n, s.data(), &n, &info, 1);
  if (info != 0) return false;
  form_for<Scalar>(LAPACK_strtri_base, LAPACK_dtrtri_base, LAPACK_ctrtri_base, LAPACK_ztrtri_base)(
      "U", "N", &n, s.data(), &n, &info, 1, 1);
  s.template triangularView<Eigen::StrictlyLower>().setZero();
  return s.colwise().squaredNorm().maxCoeff() * least < 1;
}

}  // namespace

template <class Scalar>
void Lapack<Scalar>::multiply(In a, In b, double keep, Columns<Scalar> y) {
  if (is_tall(a, b))
    return Tall<Scalar>::multiply(span_of(a), span_of(b), RealOf<Scalar>(keep), span_of(y));
  gemm<Scalar>(CblasNoTrans, a, b, RealOf<Scalar>(keep), y);
}

template <class Scalar>
void Lapack<Scalar>::adjoint_multiply(In a, In b, Columns<Scalar> y) {
  if (has_tall_overlap(a, b))
    return Tall<Scalar>::adjoint_multiply(span_of(a), span_of(b), false, span_of(y));
  gemm<Scalar>(adjoint_form<Scalar>, a, b, 0, y);
}

template <class Scalar>
void Lapack<Scalar>::lower_product(In a, In b, Columns<Scalar> y) {
  if (y.size() == 0) return;
  if (has_tall_overlap(a, b))
    return Tall<Scalar>::adjoint_multiply(span_of(a), span_of(b), true, span_of(y));
  if (a.data() != b.data()) {
    // BLAS has no triangular A*B, so take the lower triangle in panels.
    constexpr Index panel = 64;
    for (Index j = 0; j < y.cols(); j += panel) {
      const Index below = y.rows() - j, width = std::min(panel, below);
      adjoint_multiply(a.rightCols(below), b.middleCols(j, width), y.block(j, j, below, width));
    }
    return;
  }
  const SerialBlas serial;
  form_for<Scalar>(cblas_ssyrk, cblas_dsyrk, cblas_cherk, cblas_zherk)(
      CblasColMajor, CblasLower, adjoint_form<Scalar>, a.cols(), a.rows(), 1, a.data(), leading(a),
      0, y.data(), leading(y));
}

template <class Scalar>
Matrix<Scalar> Lapack<Scalar>::solve(Dense a, Dense b) {
  const auto n = static_cast<int>(a.rows());
  const auto columns = static_cast<int>(b.cols());
  if (n == 0) return b;
  const SerialBlas serial;
  std::vector<int> pivots(n);
  int info = 0;
  form_for<Scalar>(LAPACK_sgesv, LAPACK_dgesv, LAPACK_cgesv, LAPACK_zgesv)(
      &n, &columns, a.data(), &n, pivots.data(), b.data(), &n, &info);
  if (info != 0) b.setConstant(std::numeric_limits<RealOf<Scalar>>::quiet_NaN());
  return b;
}

template <class Scalar>
Spectrum<Scalar> Lapack<Scalar>::diagonalize(Dense a) {
  const auto n = static_cast<int>(a.rows());
  if (n == 0) return {};
  if (!a.allFinite()) throw std::runtime_error("a matrix to be diagonalized is not finite");
  const SerialBlas serial;
  const int size = 1 + 64 * n + 2 * n * n;
  const int integer_size = 3 + 5 * n;
  ArrayOf<RealOf<Scalar>> values(n);
  ArrayOf<Scalar> work(size);
  std::vector<int> integers(integer_size);
  int info = 0;
  const auto routine = form_for<Scalar>(LAPACK_ssyevd_base, LAPACK_dsyevd_base, LAPACK_cheevd_base,
                                        LAPACK_zheevd_base);
  if constexpr (is_complex<Scalar>) {
    ArrayOf<RealOf<Scalar>> reals(size);
    routine("V", "L", &n, a.data(), &n, values.data(), work.data(), &size, reals.data(), &size,
            integers.data(), &integer_size, &info, 1, 1);
  } else {
    routine("V", "L", &n, a.data(), &n, values.data(), work.data(), &size, integers.data(),
            &integer_size, &info, 1, 1);
  }
  if (info != 0) throw std::runtime_error("LAPACK could not diagonalize a Hermitian matrix");
  return {values.template cast<double>(), std::move(a)};
}

template <class Scalar>
Matrix<Scalar> Lapack<Scalar>::orthonormalizer(const Dense& s) {
  using Real = RealOf<Scalar>;
  if (s.size() == 0) return s;
  const SerialBlas serial;
  const double resolution = is_single<Scalar> ? 3e-4 : 1e-9;
  const ArrayOf<Real> norms = s.diagonal().real();
  const ArrayOf<Real> scale = (norms > 0).select(norms.sqrt().inverse(), 0);
  const Dense unit = scale.matrix().asDiagonal() * s * scale.matrix().asDiagonal();

  Dense t = unit;
  if (!invert_cholesky(t, resolution)) {
    const auto [values, vectors] = diagonalize(unit);
    const Index kept = (values.array() > resolution).count();
    t = vectors.rightCols(kept) *
        values.tail(kept).cwiseSqrt().cwiseInverse().template cast<Real>().asDiagonal();
  }
  return scale.matrix().asDiagonal() * t;
}

void pause_blas_thread_pool() {
  const std::scoped_lock lock(blas_pool.mutex);
  if (blas_pool.pauses++ > 0 || openblas_get_parallel() != OPENBLAS_THREAD) return;
  blas_pool.threads = openblas_get_num_threads();
  openblas_set_num_threads(1);
}

void resume_blas_thread_pool() {
  const std::scoped_lock lock(blas_pool.mutex);
  if (--blas_pool.pauses == 0 && openblas_get_parallel() == OPENBLAS_THREAD)
    openblas_set_num_threads(blas_pool.threads);
}

std::string blas_library() { return openblas_get_config(); }

ORTHOWAVE_INSTANTIATE_CLASS(Lapack);

}  // namespace orthowave::detail
