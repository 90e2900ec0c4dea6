// What this machine allows a process.
#pragma once

namespace orthowave::detail {

/// The bytes that this process can have, if `processes` share the machine and its control groups.
double memory_limit(int processes);

int core_count();

/// Gives freed memory back to the system, where the allocator would hold on to it.
void release_freed_memory();

}  // namespace orthowave::detail
