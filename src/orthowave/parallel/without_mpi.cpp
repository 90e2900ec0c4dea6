// Communicator and MpiSession in a build without MPI: there is only ever one rank.
#ifndef ORTHOWAVE_WITH_MPI

#include <algorithm>
#include <stdexcept>

#include "orthowave/parallel/communicator.hpp"

namespace orthowave {

Communicator Communicator::from_fortran_handle(int /*handle*/) {
  throw std::runtime_error("this build of Orthowave has no MPI");
}

Communicator::Traffic Communicator::traffic() const { return {}; }
Communicator Communicator::split(int /*colour*/) const { return {}; }
Communicator Communicator::same_machine() const { return {}; }
void Communicator::sum(std::span<double> /*values*/) const {}
void Communicator::broadcast_bytes(void* /*data*/, std::size_t /*bytes*/) const {}
std::vector<int> Communicator::counts_of(std::size_t mine) const {
  return {static_cast<int>(mine)};
}

void Communicator::gather(const void* mine, void* all, const std::vector<int>& counts,
                          std::size_t width) const {
  std::copy_n(static_cast<const char*>(mine), counts[0] * width, static_cast<char*>(all));
}

void Communicator::exchange(const void* send, const std::vector<int>& send_counts, void* receive,
                            const std::vector<int>& /*receive_counts*/, std::size_t width) const {
  gather(send, receive, send_counts, width);
}

MpiSession::MpiSession() = default;
MpiSession::~MpiSession() = default;
bool MpiSession::all_ranks_failed() const { return !started_; }
void MpiSession::abort(int /*status*/) const {}
std::string MpiSession::library() { return {}; }

}  // namespace orthowave

#endif
