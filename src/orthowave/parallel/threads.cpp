#include "orthowave/parallel/threads.hpp"

#include <omp.h>

#include <algorithm>
#include <exception>
#include <numeric>
#include <vector>

#include "orthowave/parallel/lapack.hpp"

namespace orthowave::detail {
namespace {

constexpr int outside_loops = -1;
thread_local int loop_thread = outside_loops;

Index piece_count(Index size, Index grain) {
  return std::clamp<Index>(size / std::max<Index>(grain, 1), 1, available_threads());
}

}  // namespace

ScopedThreads::ScopedThreads(int count) : previous_(omp_get_max_threads()) {
  if (count > 0) omp_set_num_threads(count);
  stop_blas_thread_pool();
}

ScopedThreads::~ScopedThreads() { omp_set_num_threads(previous_); }

int thread_count() { return omp_get_max_threads(); }

int available_threads() { return loop_thread == outside_loops ? thread_count() : 1; }

int thread_index() { return std::max(loop_thread, 0); }

void parallel_for(Index count, const std::function<void(Index)>& body) {
  if (count <= 1 || available_threads() == 1) {
    for (Index i = 0; i < count; ++i) body(i);
    return;
  }
  std::exception_ptr failure;
#pragma omp parallel
  {
    loop_thread = omp_get_thread_num();
    try {
      const Range mine = share(count, omp_get_num_threads(), loop_thread);
      for (Index i = mine.first; i < mine.end(); ++i) body(i);
    } catch (...) {
#pragma omp critical(orthowave_failure)
      failure = std::current_exception();
    }
    loop_thread = outside_loops;
  }
  if (failure) std::rethrow_exception(failure);
}

void parallel_ranges(Index size, Index grain, const std::function<void(Range)>& body) {
  const Index pieces = piece_count(size, grain);
  parallel_for(pieces, [&](Index piece) { body(share(size, pieces, piece)); });
}

double parallel_sum(Index size, Index grain, const std::function<double(Range)>& body) {
  const Index pieces = piece_count(size, grain);
  if (pieces == 1) return body({0, size});
  std::vector<double> sums(pieces);
  parallel_for(pieces, [&](Index piece) { sums[piece] = body(share(size, pieces, piece)); });
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

}  // namespace orthowave::detail
