// Threads that share a machine fairly.
//
// GCC's OpenMP threads spin for milliseconds while they wait, and a program cannot change that once
// it is loaded. These give way to any other work, and a piece that its thread has not begun is
// taken over by the caller.
#pragma once

#include <functional>
#include <memory>
#include <vector>

namespace orthowave::detail {

class Team {
 public:
  Team() = default;
  ~Team();
  Team(const Team&) = delete;
  Team& operator=(const Team&) = delete;

  /// Calls work(0) … work(pieces − 1), side by side where there are cores. It must not throw.
  void run(int pieces, const std::function<void(int)>& work);

 private:
  struct Helper;
  std::vector<std::shared_ptr<Helper>> helpers_;
};

}  // namespace orthowave::detail
