// How this process was started, as its environment tells.
#pragma once

#include <string>

namespace orthowave::detail {

/// Whether a launcher has made this process a rank. A child of a rank inherits the same variables,
/// and is none. ORTHOWAVE_MPI=0 or 1 settles it.
bool is_launched_as_rank();

/// For a process without MPI: the number of tasks, if a launcher started it as one of several.
int unconnected_copies();

/// Whether Slurm started a script, and that script this process. Each task may then have its own
/// input.
bool is_run_by_slurm_script();

}  // namespace orthowave::detail
