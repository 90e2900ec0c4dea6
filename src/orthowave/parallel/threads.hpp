// Loops over threads. A loop inside another runs on its caller's thread, so callers put the
// threads at whichever level has enough work, and threads never multiply.
#pragma once

#include <cstddef>
#include <functional>

namespace orthowave::detail {

using Index = std::ptrdiff_t;

struct Range {
  Index first = 0;
  Index size = 0;

  Index end() const { return first + size; }
};

/// Part number `part` of 0 … total − 1, cut into `parts` nearly equal pieces.
inline Range share(Index total, Index parts, Index part) {
  const Index first = total * part / parts;
  return {first, total * (part + 1) / parts - first};
}

/// Sets the number of threads for its lifetime. Zero keeps OpenMP's choice.
class ScopedThreads {
 public:
  explicit ScopedThreads(int count);
  ~ScopedThreads();
  ScopedThreads(const ScopedThreads&) = delete;
  ScopedThreads& operator=(const ScopedThreads&) = delete;

 private:
  int previous_;
};

int thread_count();

/// The threads that a loop started here would get.
int available_threads();

/// Below thread_count(), and distinct among threads that run together.
int thread_index();

/// Calls body(0) … body(count − 1), each thread taking one stretch. Exceptions reach the caller.
void parallel_for(Index count, const std::function<void(Index)>& body);

/// The same for bodies that have loops of their own. Whole rounds go one to a thread; the few left
/// over are run in turn, each with all threads.
inline void parallel_rounds(Index count, const std::function<void(Index)>& body) {
  const Index whole = count - count % available_threads();
  parallel_for(whole, body);
  for (Index i = whole; i < count; ++i) body(i);
}

/// Calls body with one piece of 0 … size − 1 for each thread, but keeps pieces above `grain`.
void parallel_ranges(Index size, Index grain, const std::function<void(Range)>& body);

/// The sum of body over such pieces, always added in the same order.
double parallel_sum(Index size, Index grain, const std::function<double(Range)>& body);

/// A grain for loops that do a few operations on each element.
inline constexpr Index light_work = 8192;

}  // namespace orthowave::detail
