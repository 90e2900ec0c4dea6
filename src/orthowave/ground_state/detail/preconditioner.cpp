#include "orthowave/ground_state/detail/preconditioner.hpp"
#include "orthowave/ground_state/detail/tune.hpp"

#include <algorithm>

namespace orthowave::detail {

template <class Scalar>
void precondition(const PlaneWaves& waves, const Eigen::ArrayXd& kinetic, const View<Scalar>& in,
                  Columns<Scalar> out) {
  using Real = RealOf<Scalar>;
  const double a = tune("PA", 0), c = tune("PC", 1), form = tune("PF", 0), pw = tune("PW", 0);
  const double mean = kinetic.size() ? kinetic.mean() : 1;
  parallel_ranges(in.rows(), light_work / std::max<Index>(in.cols(), 1), [&](Range rows) {
    const ArrayOf<Real> t = waves.kinetic.segment(rows.first, rows.size).cast<Real>();
    for (Index j = 0; j < in.cols(); ++j) {
      const Real s = std::max(0.05, a + c * (kinetic[j] * (1 - pw) + pw * mean));
      auto o = out.col(j).segment(rows.first, rows.size).array();
      const auto i = in.col(j).segment(rows.first, rows.size).array();
      if (form == 0) {
        const auto x = t * (1 / s);
        const auto poly = 27 + x * (18 + x * (12 + 8 * x));
        o = i * (poly / (s * (poly + 16 * x.square().square())));
      } else if (form == 1) {
        o = i * (t + s).inverse();
      } else {
        o = i * (t.square() + s * s).sqrt().inverse();
      }
    }
  });
}

#define INSTANTIATE(S) \
  template void precondition<S>(const PlaneWaves&, const Eigen::ArrayXd&, const View<S>&, Columns<S>);
ORTHOWAVE_FOR_EACH_SCALAR(INSTANTIATE)
#undef INSTANTIATE

}  // namespace orthowave::detail
