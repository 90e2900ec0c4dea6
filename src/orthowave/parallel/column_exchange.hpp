// The all-to-all between the two layouts of a block of orbitals: every rank has some rows of all
// columns for the matrix algebra, and all rows of some columns for the transforms.
#pragma once

#include <functional>
#include <vector>

#include "orthowave/parallel/communicator.hpp"
#include "orthowave/parallel/scalar.hpp"

namespace orthowave::detail {

template <class Scalar>
class ColumnExchange {
 public:
  /// work(first, in, out) gets whole columns from number `first` on. `out` may be `in`; it has no
  /// columns if the caller wants no result.
  using Work = std::function<void(Index first, const View<Scalar>& in, Columns<Scalar> out)>;

  /// rows[r] are the rows that rank r holds.
  ColumnExchange(Communicator ranks, std::vector<Range> rows);

  /// Runs `work` on every column of x, on some rank, and brings the results back into y. Columns
  /// travel in a few batches, in pairs, and always to the same rank.
  void run(const View<Scalar>& x, const Work& work, Columns<Scalar> y);

 private:
  Communicator ranks_;
  std::vector<Range> rows_;
  Index threads_;  // of the rank that has the most
};

}  // namespace orthowave::detail
