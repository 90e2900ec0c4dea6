#include "orthowave/parallel/column_exchange.hpp"

#include <algorithm>
#include <utility>

namespace orthowave::detail {

template <class Scalar>
ColumnExchange<Scalar>::ColumnExchange(Communicator ranks, std::vector<Range> rows)
    : ranks_(std::move(ranks)),
      rows_(std::move(rows)),
      threads_(static_cast<Index>(ranks_.max(thread_count()))) {}

template <class Scalar>
void ColumnExchange<Scalar>::run(const View<Scalar>& x, const Work& work, Columns<Scalar> y) {
  const int size = ranks_.size();
  if (size == 1) return work(0, x, y);

  const bool returns = y.cols() > 0;
  // Each batch makes the ranks wait for each other, and a larger one takes more memory.
  constexpr Index batches = 4;
  const Index batch = 2 * threads_ * (1 + (x.cols() - 1) / (2 * threads_ * size * batches));
  Matrix<Scalar> packed(rows_.back().end(), batch), whole(packed.rows(), batch);
  for (Index first = 0; first < x.cols(); first += batch * size) {
    const Index width = std::min(batch * size, x.cols() - first);
    const auto columns_of = [&](int rank) {
      const Range pairs = share((width + 1) / 2, size, rank);
      return Range{2 * pairs.first, std::min(2 * pairs.end(), width) - 2 * pairs.first};
    };
    const Range mine = columns_of(ranks_.rank());
    std::vector<int> by_rows(size);
    std::vector<int> by_columns(size);
    for (int rank = 0; rank < size; ++rank) {
      by_rows[rank] = static_cast<int>(x.rows() * columns_of(rank).size);
      by_columns[rank] = static_cast<int>(rows_[rank].size * mine.size);
    }
    const auto piece = [&](Range rows) {
      return Matrix<Scalar>::Map(packed.data() + rows.first * mine.size, rows.size, mine.size);
    };

    ranks_.all_to_all(x.data() + first * x.rows(), by_rows, packed.data(), by_columns);
    for (const Range rows : rows_) whole.block(rows.first, 0, rows.size, mine.size) = piece(rows);
    work(first + mine.first, whole.leftCols(mine.size), whole.leftCols(returns ? mine.size : 0));
    if (!returns) continue;
    for (const Range rows : rows_) piece(rows) = whole.block(rows.first, 0, rows.size, mine.size);
    ranks_.all_to_all(packed.data(), by_columns, y.data() + first * y.rows(), by_rows);
  }
}

ORTHOWAVE_INSTANTIATE_CLASS(ColumnExchange);

}  // namespace orthowave::detail
