// What this machine allows a process.
#pragma once

namespace orthowave::detail {

/// The least of the physical memory and of the limits on this process and its container, in bytes.
double memory_limit();

int core_count();

/// Gives freed memory back to the system, where the allocator would hold on to it.
void release_freed_memory();

}  // namespace orthowave::detail
