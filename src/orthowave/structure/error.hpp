#pragma once

#include <stdexcept>

namespace orthowave {

/// Input that cannot be run. The message gives the place, the cause and, where known, the remedy.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace orthowave
