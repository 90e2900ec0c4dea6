// The 4 lowest modes of the 1-D Laplacian tridiag(−1, 2, −1), with the rows of X spread over ranks.
// The core knows no MPI: it is only given a way to sum.
#include <mpi.h>

#include <cmath>
#include <iostream>
#include <numbers>
#include <orthowave/stiefel/minimize.hpp>
#include <orthowave/stiefel/random.hpp>

namespace stiefel = orthowave::stiefel;
constexpr int n = 101, p = 4;

/// Sends a row to one neighbour, and returns that of the other: zeros beyond the ends.
Eigen::RowVectorXd shift(const Eigen::RowVectorXd& row, int to, int from) {
  Eigen::RowVectorXd received = Eigen::RowVectorXd::Zero(p);
  MPI_Sendrecv(row.data(), p, MPI_DOUBLE, to, 0, received.data(), p, MPI_DOUBLE, from, 0,
               MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  return received;
}

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  int rank = 0, ranks = 1;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  const int rows = n * (rank + 1) / ranks - n * rank / ranks;
  const int above = rank > 0 ? rank - 1 : MPI_PROC_NULL;
  const int below = rank + 1 < ranks ? rank + 1 : MPI_PROC_NULL;

  const stiefel::EigenAlgebra<double> algebra([](std::span<double> values) {
    MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE, MPI_SUM,
                  MPI_COMM_WORLD);
  });
  const auto trace = [&](const Eigen::MatrixXd& x, Eigen::MatrixXd& gradient) {
    Eigen::MatrixXd padded(rows + 2, p);
    padded.topRows(1) = shift(x.bottomRows(1), below, above);
    padded.middleRows(1, rows) = x;
    padded.bottomRows(1) = shift(x.topRows(1), above, below);
    gradient = 2 * (2 * x - padded.topRows(rows) - padded.bottomRows(rows));
    return algebra.inner(x, gradient) / 2;  // the same value on every rank
  };
  const auto result = stiefel::minimize(stiefel::Stiefel<double>({}, {}, algebra), trace,
                                        stiefel::random_matrix<double>(rows, p, /*seed=*/rank),
                                        {.tolerance = 1e-9});

  double exact = 0;
  for (int k = 1; k <= p; ++k) exact += 2 - 2 * std::cos(k * std::numbers::pi / (n + 1));
  if (rank == 0) std::cout << ranks << " ranks: error " << result.value - exact << '\n';
  MPI_Finalize();
  return result.converged() && std::abs(result.value - exact) < 1e-12 ? 0 : 1;
}
