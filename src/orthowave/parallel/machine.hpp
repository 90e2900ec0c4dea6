// What this machine allows a process.
#pragma once

namespace orthowave::detail {

/// The least of the physical memory and of the limits on this process and its container, in bytes.
double memory_limit();

int core_count();

}  // namespace orthowave::detail
