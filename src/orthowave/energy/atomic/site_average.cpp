#include "orthowave/energy/atomic/site_average.hpp"

#include "orthowave/energy/atomic/harmonics.hpp"
#include "orthowave/parallel/row_algebra.hpp"

namespace orthowave::detail {

SiteAverage::SiteAverage(const Sites& sites, const SymmetryOperations& group)
    : ions_(sites.ions()),
      sites_(sites),
      group_(group),
      has_time_reversal_(has_time_reversal(ions_.structure())) {
  const SphereRule rule(6);
  const Matrix<double> weighted = solid_harmonics(3, rule.directions).colwise() * rule.weights;
  for (const SymmetryOperation& operation : group) {
    // Y_m(Rr) = Σ D_mn·Y_n(r)
    const Matrix<double> turned =
        solid_harmonics(3, operation.cartesian(ions_.cell()) * rule.directions);
    const Matrix<double> all = RowAlgebra<double>().overlap(turned, weighted);
    for (const auto& [key, species] : ions_.species()) {
      Matrix<double>& turn = turns_[key].emplace_back();
      for (const FormFactor& projector : species.*sites.family()) {
        const int l = projector.l(), size = 2 * l + 1;
        turn.conservativeResizeLike(Matrix<double>::Zero(turn.rows() + size, turn.rows() + size));
        turn.bottomRightCorner(size, size) = all.block(l * l, l * l, size, size);
      }
    }
  }
}

void SiteAverage::operator()(OnSite& matrices) const {
  using Algebra = RowAlgebra<double>;
  const Index columns = matrices.cols();
  // The matrices of one atom, each in a column, as an operation or its inverse leaves them.
  const auto moved = [&](Matrix<double> of_atom, const SymmetryOperation& operation,
                         const Matrix<double>& turn, bool goes_back) {
    const Matrix<double> frame = goes_back ? turn : turn.transpose(),
                         mix = operation.of_columns(ions_.cell(), columns);
    for (Index column = 0; column < columns; ++column) {
      auto matrix = Matrix<double>::Map(&of_atom(0, column), turn.rows(), turn.rows());
      matrix = Algebra::in_frame(matrix, frame);
      if (operation.time == Time::reversed) matrix.transposeInPlace();
    }
    return Algebra::product(of_atom, goes_back ? mix : mix.transpose());
  };
  const auto rows_of = [&](int atom) {
    return matrices.middleRows(sites_.entries(atom).first, sites_.entries(atom).size).matrix();
  };

  std::vector<int> is_done(ions_.count());
  for (int atom = 0; atom < ions_.count() && !group_.empty(); ++atom) {
    if (is_done[atom] != 0 || sites_.entries(atom).size == 0) continue;
    const std::vector<Matrix<double>>& turns = turns_.at(ions_.atoms()[atom].species());
    Matrix<double> mean = 0 * rows_of(atom);
    for (std::size_t g = 0; g < group_.size(); ++g)
      mean += moved(rows_of(group_[g].images[atom]), group_[g], turns[g], true);
    mean /= static_cast<double>(group_.size());
    for (std::size_t g = 0; g < group_.size(); ++g) {
      const int image = group_[g].images[atom];
      if (std::exchange(is_done[image], 1) == 0)
        rows_of(image) = moved(mean, group_[g], turns[g], false);
    }
  }
  for (int n = 0; columns == 4 && has_time_reversal_ && n < 4 * ions_.count(); ++n) {
    auto matrix = sites_.matrix(matrices, n / 4, n % 4);
    matrix = ((matrix + (n % 4 == 0 ? 1 : -1) * matrix.transpose()) / 2).eval();
  }
}

}  // namespace orthowave::detail
