#include "orthowave/parallel/team.hpp"

#include <omp.h>
#include <sched.h>

#include <atomic>
#include <chrono>
#include <thread>

namespace orthowave::detail {
namespace {

/// Under OMP_PROC_BIND the first thread is pinned, and new threads would inherit its core.
void move_to_own_place(int number) {
  if (omp_get_proc_bind() == omp_proc_bind_false || omp_get_num_places() == 0) return;
  const int place = number % omp_get_num_places();
  std::vector<int> cores(omp_get_place_num_procs(place));
  omp_get_place_proc_ids(place, cores.data());
  cpu_set_t set;
  CPU_ZERO(&set);
  for (const int core : cores) CPU_SET(core, &set);
  sched_setaffinity(0, sizeof set, &set);
}

}  // namespace

struct alignas(64) Team::Helper {
  enum class State { idle, offered, busy, dismissed };

  void set(State next) {
    state = next;
    state.notify_all();
  }

  /// Loops follow each other closely, so a thread stays awake for a while.
  State wait_while(State now) const {
    const auto bedtime = std::chrono::steady_clock::now() + std::chrono::milliseconds(2);
    while (state == now && std::chrono::steady_clock::now() < bedtime) std::this_thread::yield();
    state.wait(now);
    return state;
  }

  bool take_offer(State next) {
    State expected = State::offered;
    return state.compare_exchange_strong(expected, next);
  }

  void serve(int piece) {
    move_to_own_place(piece);
    while (wait_while(State::idle) != State::dismissed) {
      if (!take_offer(State::busy)) continue;
      (*work)(piece);
      set(State::idle);
    }
  }

  std::atomic<State> state = State::idle;
  const std::function<void(int)>* work = nullptr;
};

// The threads are never joined, since a forked process has none of them.
Team::~Team() {
  for (const auto& helper : helpers_) helper->set(Helper::State::dismissed);
}

void Team::run(int pieces, const std::function<void(int)>& work) {
  while (std::ssize(helpers_) + 1 < pieces) {
    const auto helper = std::make_shared<Helper>();
    std::thread(&Helper::serve, helper, static_cast<int>(helpers_.size()) + 1).detach();
    helpers_.push_back(helper);
  }
  for (int piece = 1; piece < pieces; ++piece) {
    helpers_[piece - 1]->work = &work;
    helpers_[piece - 1]->set(Helper::State::offered);
  }
  work(0);
  for (int piece = 1; piece < pieces; ++piece) {
    if (helpers_[piece - 1]->take_offer(Helper::State::idle)) work(piece);
  }
  for (int piece = 1; piece < pieces; ++piece) helpers_[piece - 1]->wait_while(Helper::State::busy);
}

}  // namespace orthowave::detail
