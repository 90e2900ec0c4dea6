// What this machine allows a process.
#pragma once

#include "orthowave/parallel/communicator.hpp"

#include <sys/resource.h>

#include <array>
#include <filesystem>
#include <string_view>

namespace orthowave::detail {

/// The address space that OpenBLAS maps for each thread, with a margin.
inline constexpr long blas_buffer_bytes = 130L << 20;

/// A limit on what a process may map, and the column of /proc/self/statm that counts against it.
struct MappingLimit {
  decltype(RLIMIT_AS) resource;
  int column;
  std::string_view command;
};
inline constexpr std::array<MappingLimit, 2> mapping_limits = {
    {{RLIMIT_AS, 0, "ulimit -v"}, {RLIMIT_DATA, 5, "ulimit -d"}}};

/// The bytes that this process can have, if `processes` share the machine and its control groups.
/// Under one of those limits, it first has OpenBLAS map the buffers of `threads` threads,
/// since that tries forever where it fails.
double memory_limit(int processes, int threads = 1);

/// The cores' worth of time that control groups allow. `root` is that of the file system.
double core_quota(const std::filesystem::path& root = "/");

/// This rank's share of the cores that its affinity and quota allow. Collective over `machine`.
int core_count(const Communicator& machine);

/// Lets the allocator keep freed memory, which saves faulting it in again. It holds for the whole
/// process, so only a program should call it.
void keep_freed_memory();

/// Gives freed memory back to the system, where the allocator would hold on to it.
void release_freed_memory();

}  // namespace orthowave::detail
