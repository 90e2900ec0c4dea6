// The members of Communicator that are the same with and without MPI.
#include "orthowave/parallel/communicator.hpp"

#include <algorithm>

namespace orthowave {

double Communicator::sum(double value) const {
  sum({&value, 1});
  return value;
}

double Communicator::broadcast(double value) const {
  broadcast(std::span(&value, 1));
  return value;
}

double Communicator::max(double value) const {
  return std::ranges::max(concatenate<double>({&value, 1}));
}

std::string Communicator::first_message(const std::string& mine) const {
  const double first = -max(mine.empty() ? -size_ : -rank_);
  if (first == size_) return {};
  const auto letters = concatenate<char>({mine.data(), rank_ == first ? mine.size() : 0});
  return {letters.begin(), letters.end()};
}

}  // namespace orthowave
