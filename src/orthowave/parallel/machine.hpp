// What this machine allows a process.
#pragma once

#include "orthowave/parallel/communicator.hpp"

#include <filesystem>

namespace orthowave::detail {

/// The address space that OpenBLAS maps for each thread, with a margin.
inline constexpr long blas_buffer_bytes = 130L << 20;

/// The bytes that this process can have, if `processes` share the machine and its control groups.
/// Under a limit on address space, it first has OpenBLAS map the buffers of `threads` threads,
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
