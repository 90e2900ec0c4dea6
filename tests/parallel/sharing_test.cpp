// Sharing a machine with other jobs, and a process with a host program.
#include <fftw3.h>

#include <atomic>
#include <thread>
#include "catch.hpp"

#include "io/reader_support.hpp"
#include "orthowave/basis/plain_fft.hpp"
#include "orthowave/parallel/machine.hpp"

namespace orthowave::detail {

TEST_CASE("the quota is the least of any control group above the process") {
  const reader_test::Folder root;
  for (const char* folder : {"proc/self", "sys/fs/cgroup/a/b", "sys/fs/cgroup/cpu/c"})
    std::filesystem::create_directories(root.path / folder);
  root.write("proc/self/cgroup", "0::/a/b\n");
  root.write("sys/fs/cgroup/a/b/cpu.max", "max 100000\n");
  CHECK(core_quota(root.path) > 1e6);
  root.write("sys/fs/cgroup/a/cpu.max", "250000 100000\n");
  CHECK(core_quota(root.path) == 2.5);
  root.write("proc/self/cgroup", "4:cpuset:/\n3:cpu,cpuacct:/c\n");
  root.write("sys/fs/cgroup/cpu/c/cpu.cfs_quota_us", "150000\n");
  root.write("sys/fs/cgroup/cpu/c/cpu.cfs_period_us", "50000\n");
  CHECK(core_quota(root.path) == 3);
}

TEST_CASE("each step of a loop runs once, with more threads than cores and from two callers") {
  std::atomic<int> faults = 0;
  const auto call = [&] {
    const ScopedThreads threads(5);
    for (int round = 0; round < 300; ++round) {
      std::vector<int> visits(round % 13);
      parallel_for(std::ssize(visits), [&](Index i) { ++visits[i]; });
      if (std::ranges::count(visits, 1) != std::ssize(visits)) ++faults;
    }
  };
  std::thread other(call);
  call();
  other.join();
  CHECK(faults == 0);
}

TEST_CASE("a host's thread may plan transforms at the same time") {
  std::thread host([] {
    std::vector<std::complex<double>> values(400);
    auto* data = reinterpret_cast<fftw_complex*>(values.data());
    for (int n = 2; n < 400; ++n)
      fftw_destroy_plan(fftw_plan_dft_1d(n, data, data, FFTW_FORWARD, FFTW_ESTIMATE));
  });
  double sum = 0;
  for (int n = 2; n < 200; ++n) {
    const std::complex<double> one = 1;
    sum += values_on_grid({1, 1, n}, {{0, 0, 0}}, &one)[n - 1].real();
  }
  host.join();
  CHECK(sum == Approx(198));
}

}  // namespace orthowave::detail
