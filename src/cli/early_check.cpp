// OpenBLAS maps a buffer for each thread as it is loaded, and tries forever if `ulimit` forbids
// that. So the limit is checked before any library is set up, with nothing but system calls.
#include <fcntl.h>
#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <string_view>

#include "cli/commands.hpp"
#include "orthowave/parallel/machine.hpp"

namespace orthowave::cli {
namespace {

long leading_count(std::string_view text) {
  long count = 0;
  std::from_chars(text.data(), text.data() + text.size(), count);
  return count;
}

long threads_at_load(char** environment) {
  constexpr std::string_view key = "OMP_NUM_THREADS=";
  cpu_set_t set;
  const long cores = sched_getaffinity(0, sizeof set, &set) == 0 ? CPU_COUNT(&set) : 1;
  for (; *environment != nullptr; ++environment) {
    const std::string_view entry = *environment;
    if (entry.starts_with(key))
      return std::clamp(leading_count(entry.substr(key.size())), 1L, cores);
  }
  return cores;
}

void check_limit(const detail::MappingLimit& kind, char** environment) {
  rlimit limit{};
  if (getrlimit(kind.resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return;
  std::array<char, 128> line{};
  const int file = open("/proc/self/statm", O_RDONLY);
  if (file < 0) return;
  const bool is_known = read(file, line.data(), line.size() - 1) > 0;
  close(file);
  std::string_view pages = line.data();
  for (int column = 0; column < kind.column; ++column) pages.remove_prefix(pages.find(' ') + 1);
  const rlim_t needed = leading_count(pages) * getpagesize() +
                        (threads_at_load(environment) + 1) * detail::blas_buffer_bytes;
  if (!is_known || needed <= limit.rlim_cur) return;
  constexpr std::string_view start = "orthowave: error: `";
  constexpr std::string_view rest =
      "` leaves too little memory to start: OpenBLAS maps 128 MiB for each thread and one more. "
      "Raise the limit, or lower OMP_NUM_THREADS\n";
  for (const std::string_view part : {start, kind.command, rest}) {
    if (write(STDERR_FILENO, part.data(), part.size()) < 0) break;
  }
  _exit(bad_input);
}

void check_limits(int /*argc*/, char** /*argv*/, char** environment) {
  for (const detail::MappingLimit& kind : detail::mapping_limits) check_limit(kind, environment);
}

[[gnu::used, gnu::section(".preinit_array")]] const auto before_all_libraries = &check_limits;

}  // namespace
}  // namespace orthowave::cli
