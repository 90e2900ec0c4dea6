#include "orthowave/parallel/threads.hpp"

#include <omp.h>

#include <algorithm>
#include <exception>
#include <mutex>
#include <numeric>
#include <utility>
#include <vector>

#include "orthowave/parallel/lapack.hpp"
#include "orthowave/parallel/team.hpp"

namespace orthowave::detail {
namespace {

constexpr int outside_loops = -1;
thread_local int loop_thread = outside_loops;
thread_local int chosen_threads = 0;

Index piece_count(Index size, Index grain) {
  return std::clamp<Index>(size / std::max<Index>(grain, 1), 1, available_threads());
}

}  // namespace

ScopedThreads::ScopedThreads(int count) : previous_(chosen_threads) {
  if (count > 0) chosen_threads = count;
  pause_blas_thread_pool();
}

ScopedThreads::~ScopedThreads() {
  resume_blas_thread_pool();
  chosen_threads = previous_;
}

int thread_count() { return chosen_threads > 0 ? chosen_threads : omp_get_max_threads(); }

int available_threads() { return loop_thread == outside_loops ? thread_count() : 1; }

int thread_index() { return std::max(loop_thread, 0); }

void parallel_for(Index count, const std::function<void(Index)>& body) {
  if (count <= 1 || available_threads() == 1) {
    for (Index i = 0; i < count; ++i) body(i);
    return;
  }
  std::exception_ptr failure;
  std::mutex failing;
  const int threads = thread_count();
  const auto pieces = static_cast<int>(std::min<Index>(threads, count));
  thread_local Team team;
  team.run(pieces, [&](int piece) {
    const int previous = std::exchange(chosen_threads, threads);
    loop_thread = piece;
    try {
      const Range mine = share(count, pieces, piece);
      for (Index i = mine.first; i < mine.end(); ++i) body(i);
    } catch (...) {
      const std::scoped_lock lock(failing);
      failure = std::current_exception();
    }
    loop_thread = outside_loops;
    chosen_threads = previous;
  });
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
