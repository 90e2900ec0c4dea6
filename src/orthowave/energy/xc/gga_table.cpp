#include "orthowave/energy/xc/gga_table.hpp"

#include "orthowave/parallel/threads.hpp"

namespace orthowave::detail {

GgaTable::GgaTable(const Functional& functional) : nodes_(4, densities.count * slopes.count) {
  Eigen::ArrayXXd squared_slopes(slopes.count, 1);
  for (int j = 0; j < slopes.count; ++j) squared_slopes(j) = slopes.at(j) - slopes.at(0);
  parallel_for(densities.count, [&](Index i) {
    const double rho = densities.at(static_cast<int>(i));
    const Functional::Values values =
        functional(Eigen::ArrayXXd::Constant(slopes.count, 1, rho), rho * rho * squared_slopes);
    for (int j = 0; j < slopes.count; ++j) {
      const Eigen::Array4f node =
          Eigen::Array4d(values.energy[j] / rho, values.by_rho(j), rho * values.by_sigma(j), 0)
              .cast<float>();
      // The corners of the table lie far outside what any functional was made for.
      nodes_.col(i * slopes.count + j) = node.isFinite().select(node, 0);
    }
  });
}

}  // namespace orthowave::detail
