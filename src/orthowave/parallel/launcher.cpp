#include "orthowave/parallel/launcher.hpp"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <fstream>
#include <sstream>

namespace orthowave::detail {
namespace {

bool is_set(const char* name) { return std::getenv(name) != nullptr; }

int number_in(const char* name) {
  const char* value = std::getenv(name);
  return value ? std::atoi(value) : 0;
}

std::string process_file(int process, const char* name) {
  std::ostringstream text;
  text << std::ifstream(std::string("/proc/").append(std::to_string(process)) + name).rdbuf();
  return text.str();
}

int parent_of(int process) {
  const std::string status = process_file(process, "/status");
  const std::size_t line = status.find("\nPPid:");
  return line == std::string::npos ? 0 : std::atoi(status.c_str() + line + 6);
}

/// Whether a process above this one has the same rank, and has loaded MPI.
bool is_rank_taken(const char* variable) {
  const std::string entry = std::string(variable).append("=").append(std::getenv(variable)) + '\0';
  for (int process = getppid();
       process > 1 && process_file(process, "/environ").find(entry) != std::string::npos;
       process = parent_of(process)) {
    if (process_file(process, "/maps").find("/libmpi") != std::string::npos) return true;
  }
  return false;
}

}  // namespace

bool is_launched_as_rank() {
  if (is_set("ORTHOWAVE_MPI")) return number_in("ORTHOWAVE_MPI") != 0;
  // A rank's number is of no use without a way to reach the launcher.
  constexpr std::array servers = {"PMIX_NAMESPACE",   "PMI_FD",    "PMI_PORT",
                                  "PMI_CONTROL_PORT", "PMI_JOBID", "OMPI_MCA_orte_hnp_uri"};
  for (const char* variable : {"PMIX_RANK", "PMI_RANK", "OMPI_COMM_WORLD_RANK"}) {
    if (is_set(variable)) return std::ranges::any_of(servers, is_set) && !is_rank_taken(variable);
  }
  return false;
}

int unconnected_copies() {
  if (is_set("ORTHOWAVE_MPI")) return 1;
  if (is_launched_as_rank())
    return std::max({1, number_in("OMPI_COMM_WORLD_SIZE"), number_in("PMI_SIZE")});
  // A batch script has SLURM_NTASKS too, but is no step.
  const bool in_step = is_set("SLURM_STEP_ID") || number_in("SLURM_PROCID") > 0;
  if (is_set("SLURM_STEP_NUM_TASKS")) return number_in("SLURM_STEP_NUM_TASKS");
  return in_step ? std::max(1, number_in("SLURM_NTASKS")) : 1;
}

bool is_run_by_slurm_script() {
  return is_set("SLURM_TASK_PID") && number_in("SLURM_TASK_PID") != getpid();
}

}  // namespace orthowave::detail
