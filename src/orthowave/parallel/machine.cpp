#include "orthowave/parallel/machine.hpp"

#include <omp.h>
#include <sched.h>
#include <unistd.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include <algorithm>
#include <atomic>
#include <cmath>
#include <fstream>
#include <string>
#include <vector>

extern "C" {
void* blas_memory_alloc(int position);
void blas_memory_free(void* buffer);
}

namespace orthowave::detail {

namespace {

/// The folders of this process's control group and of those above it, in both versions' layouts.
std::vector<std::filesystem::path> control_groups(const std::string& controller,
                                                  const std::filesystem::path& root) {
  std::vector<std::filesystem::path> folders;
  std::ifstream memberships(root / "proc/self/cgroup");
  for (std::string id, names, group; std::getline(memberships, id, ':') &&
                                     std::getline(memberships, names, ':') &&
                                     std::getline(memberships, group);) {
    if (!names.empty() && (',' + names + ',').find(',' + controller + ',') == std::string::npos)
      continue;
    folders.push_back(root / "sys/fs/cgroup" / (names.empty() ? "" : controller));
    for (const auto& step : std::filesystem::path(group).relative_path())
      folders.push_back(folders.back() / step);
  }
  return folders;
}

/// As Slurm and containers set it.
double control_group_bytes() {
  double limit = HUGE_VAL;
  for (const auto& folder : control_groups("memory", "/")) {
    for (const char* name : {"memory.max", "memory.limit_in_bytes"}) {
      if (double bytes = 0; std::ifstream(folder / name) >> bytes) limit = std::min(limit, bytes);
    }
  }
  return limit;
}

/// OMP_PROC_BIND narrows the first thread's affinity, and keeps the whole in its places.
std::vector<int> allowed_cores() {
  std::vector<int> cores;
  for (int place = 0; place < omp_get_num_places(); ++place) {
    const std::size_t known = cores.size();
    cores.resize(known + omp_get_place_num_procs(place));
    omp_get_place_proc_ids(place, cores.data() + known);
  }
  cpu_set_t set;
  if (!cores.empty() || sched_getaffinity(0, sizeof set, &set) != 0) return cores;
  for (int core = 0; core < CPU_SETSIZE; ++core) {
    if (CPU_ISSET(core, &set)) cores.push_back(core);
  }
  return cores;
}

/// The bytes that count against one of the mapping_limits, and those that are resident.
std::pair<double, double> mapped_bytes(const MappingLimit& kind) {
  std::array<double, 6> pages = {};
  std::ifstream file("/proc/self/statm");
  for (double& count : pages) file >> count;
  const auto page = static_cast<double>(sysconf(_SC_PAGE_SIZE));
  return {page * pages.at(kind.column), page * pages[1]};
}

/// What such a limit leaves for data.
double room_under(const MappingLimit& kind, double limit, int threads) {
  static std::atomic<int> prepared = 0;
  std::vector<void*> buffers;
  while (prepared < threads && std::ssize(buffers) < threads &&
         mapped_bytes(kind).first + blas_buffer_bytes < limit)
    buffers.push_back(blas_memory_alloc(0));
  for (void* buffer : buffers) blas_memory_free(buffer);
  if (prepared < threads && std::ssize(buffers) < threads) return 0;
  prepared = std::max<int>(prepared, threads);
  const auto [all, resident] = mapped_bytes(kind);
  return limit - std::max(all - resident, 0.0);
}

}  // namespace

double memory_limit(int processes, int threads) {
  const double physical =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGE_SIZE));
  double share = std::min(physical, control_group_bytes()) / processes;
  for (const MappingLimit& kind : mapping_limits) {
    if (rlimit own{}; getrlimit(kind.resource, &own) == 0 && own.rlim_cur != RLIM_INFINITY)
      share = std::min(share, room_under(kind, static_cast<double>(own.rlim_cur), threads));
  }
  return share;
}

void keep_freed_memory() {
#ifdef __GLIBC__
  mallopt(M_MMAP_THRESHOLD, 32 << 20);  // the most that it allows
  mallopt(M_TRIM_THRESHOLD, 256 << 20);
#endif
}

void release_freed_memory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

double core_quota(const std::filesystem::path& root) {
  double least = HUGE_VAL;
  for (const auto& folder : control_groups("cpu", root)) {
    double quota = 0;
    double period = 0;
    if (!(std::ifstream(folder / "cpu.max") >> quota >> period)) {
      std::ifstream(folder / "cpu.cfs_quota_us") >> quota;
      std::ifstream(folder / "cpu.cfs_period_us") >> period;
    }
    if (quota > 0 && period > 0) least = std::min(least, quota / period);
  }
  return least;
}

int core_count(const Communicator& machine) {
  const std::vector<int> mine = allowed_cores();
  const std::vector<int> all = machine.concatenate<int>(mine);
  double cores = mine.empty() ? 1.0 * omp_get_num_procs() / machine.size() : 0;
  for (const int core : mine) cores += 1 / static_cast<double>(std::ranges::count(all, core));
  return std::max(1, static_cast<int>(std::min(cores, core_quota() / machine.size()) + 0.01));
}

}  // namespace orthowave::detail
