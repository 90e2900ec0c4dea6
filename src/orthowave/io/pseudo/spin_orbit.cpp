#include "orthowave/io/pseudo/upf_tables.hpp"

#include <algorithm>

namespace orthowave::detail {
namespace {

/// Each pair with j = l ± ½ becomes one projector, as in pw.x: D = Σ w_j·D_j and p = Σ
/// w_j·√(D_j/D)·p_j, with the weights w_j = (2j + 1)/(4l + 2). Returns whether there are such
/// pairs.
bool merge_spin_orbit_pairs(const std::vector<double>& momenta,
                            std::vector<UpfProjector>& projectors, Eigen::MatrixXd& coupling) {
  if (!coupling.isDiagonal()) return false;
  std::vector<UpfProjector> averages;
  std::vector<double> strengths;
  for (Eigen::Index i = 0; i < std::ssize(projectors); ++i) {
    UpfProjector& average = averages.emplace_back(projectors[i]);
    double& strength = strengths.emplace_back(coupling(i, i));
    const int l = average.l;
    if (l == 0) continue;
    const Eigen::Index next = i + 1;
    if (next == std::ssize(projectors) || projectors[next].l != l ||
        momenta[i] + momenta[next] != 2 * l || !(coupling(i, i) * coupling(next, next) > 0))
      return false;
    const double weight = (2 * momenta[i] + 1) / (4 * l + 2);
    strength = weight * coupling(i, i) + (1 - weight) * coupling(next, next);
    average.value =
        weight * std::sqrt(coupling(i, i) / strength) * projectors[i].value +
        (1 - weight) * std::sqrt(coupling(next, next) / strength) * projectors[next].value;
    average.end = std::max(average.end, projectors[++i].end);
  }
  projectors = std::move(averages);
  coupling = Eigen::VectorXd::Map(strengths.data(), std::ssize(strengths)).asDiagonal();
  return true;
}

/// Other projectors, such as ultrasoft ones, cannot be merged. Their operators are averaged over
/// the spin instead. The projection onto j is w_j ± 2L·S/(2l + 1), which leaves a factor for each
/// pair and multipole.
void average_over_spin(UpfTables& tables) {
  const auto factor = [&](int i, int j, int multipole) {
    const int a = tables.projectors[i].l, b = tables.projectors[j].l;
    const double of_weights = (tables.momenta[i] + 0.5) * (tables.momenta[j] + 0.5);
    const double signs = 4 * (tables.momenta[i] - a) * (tables.momenta[j] - b);
    const double l_dot_l = (a * (a + 1) + b * (b + 1) - multipole * (multipole + 1)) / 2.0;
    return (of_weights + signs * l_dot_l) / ((2 * a + 1) * (2 * b + 1));
  };
  for (auto& [key, charge] : tables.charges) {
    const auto [i, j, multipole] = key;
    charge *= factor(i, j, multipole);
  }
  for (int i = 0; i < tables.coupling.rows(); ++i) {
    for (int j = 0; j < tables.coupling.cols(); ++j) tables.coupling(i, j) *= factor(i, j, 0);
  }
}

}  // namespace

bool has_spin_orbit(const Lines& place, const UpfTables& tables) {
  // Old scalar files list zeros.
  if (std::ranges::count(tables.momenta, 0) == std::ssize(tables.momenta)) return false;
  for (std::size_t i = 0; i < tables.momenta.size(); ++i) {
    const int l = tables.projectors[i].l;
    if (tables.momenta[i] < 0 ||
        (std::abs(tables.momenta[i] - l) != 0.5 && tables.momenta[i] + l > 0))
      place.fail("a spin-orbit projector does not have j = l ± 1/2");
  }
  return true;
}

void average_spin_orbit(UpfTables& tables) {
  for (double& j : tables.momenta) j = std::max(j, 0.5);
  if (!tables.charges.empty() ||
      !merge_spin_orbit_pairs(tables.momenta, tables.projectors, tables.coupling))
    average_over_spin(tables);
}

}  // namespace orthowave::detail
