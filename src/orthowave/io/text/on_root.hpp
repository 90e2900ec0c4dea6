// Work that only the root rank does, while the others must learn how it went.
#pragma once

#include <exception>
#include <string>
#include <utility>

#include "orthowave/parallel/communicator.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave::detail {

/// Holds back the root's first failure, so that collectives between its steps still match up.
class OnRoot {
 public:
  explicit OnRoot(Communicator ranks) : ranks_(std::move(ranks)) {}

  template <class Work>
  void attempt(const Work& work) {
    if (!ranks_.is_root() || !failure_.empty()) return;
    try {
      work();
    } catch (const std::exception& error) {
      failure_ = error.what();
    }
  }

  /// Collective: throws that failure on every rank.
  void settle() const {
    if (std::string failure = ranks_.first_message(failure_); !failure.empty())
      throw InputError(failure);
  }

 private:
  Communicator ranks_;
  std::string failure_;
};

template <class Work>
void on_root(const Communicator& ranks, const Work& work) {
  OnRoot root(ranks);
  root.attempt(work);
  root.settle();
}

}  // namespace orthowave::detail
