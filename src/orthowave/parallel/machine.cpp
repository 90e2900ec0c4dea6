#include "orthowave/parallel/machine.hpp"

#include <sys/resource.h>
#include <unistd.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include <algorithm>
#include <fstream>
#include <limits>
#include <string>
#include <thread>

namespace orthowave::detail {

namespace {

/// The least limit on this process's control group and on those above it, as Slurm and containers
/// set.
double control_group_limit() {
  double limit = std::numeric_limits<double>::max();
  std::ifstream memberships("/proc/self/cgroup");
  for (std::string line; std::getline(memberships, line);) {
    const bool unified = line.starts_with("0::");
    if (!unified && line.find(":memory:") == std::string::npos) continue;
    const std::string root = unified ? "/sys/fs/cgroup" : "/sys/fs/cgroup/memory";
    const char* name = unified ? "/memory.max" : "/memory.limit_in_bytes";
    for (std::string group = line.substr(line.rfind(':') + 1);; group.erase(group.rfind('/'))) {
      if (double bytes = 0; std::ifstream(std::string(root).append(group).append(name)) >> bytes)
        limit = std::min(limit, bytes);
      if (group.find('/') == std::string::npos) break;
    }
  }
  return limit;
}

}  // namespace

double memory_limit(int processes) {
  const double physical =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGE_SIZE));
  const double share = std::min(physical, control_group_limit()) / processes;
  rlimit own{RLIM_INFINITY, RLIM_INFINITY};
  getrlimit(RLIMIT_AS, &own);
  return std::min(share, static_cast<double>(own.rlim_cur));
}

void release_freed_memory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

int core_count() { return std::max(1, static_cast<int>(std::thread::hardware_concurrency())); }

}  // namespace orthowave::detail
