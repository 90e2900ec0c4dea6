// Communicator and MpiSession over MPI. A communicator of one rank never calls it.
#ifdef ORTHOWAVE_WITH_MPI

#define OMPI_SKIP_MPICXX
#define MPICH_SKIP_MPICXX
#include <mpi.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <numeric>
#include <thread>
#include <utility>

#include "orthowave/parallel/communicator.hpp"
#include "orthowave/parallel/launcher.hpp"

namespace orthowave {
namespace {

/// An MPI type of `width` bytes, so that counts stay far below INT_MAX.
class Element {
 public:
  explicit Element(std::size_t width) {
    MPI_Type_contiguous(static_cast<int>(width), MPI_BYTE, &type_);
    MPI_Type_commit(&type_);
  }
  ~Element() { MPI_Type_free(&type_); }
  Element(const Element&) = delete;
  Element& operator=(const Element&) = delete;

  MPI_Datatype type() const { return type_; }

 private:
  MPI_Datatype type_ = MPI_DATATYPE_NULL;
};

std::vector<int> offsets_of(const std::vector<int>& counts) {
  std::vector<int> offsets(counts.size());
  std::exclusive_scan(counts.begin(), counts.end(), offsets.begin(), 0);
  return offsets;
}

/// MPI counts in an int, so long messages go in pieces of this many bytes.
constexpr std::size_t longest_message = std::size_t{1} << 30;

/// Errors get a communicator of their own, where no other collective can be under way.
MPI_Comm failure_channel = MPI_COMM_NULL;

}  // namespace

struct Communicator::Handle {
  Handle(MPI_Comm raw, std::shared_ptr<Traffic> tally, bool is_owned)
      : comm(raw), traffic(std::move(tally)), owned(is_owned) {}
  ~Handle() {
    int finalized = 0;
    MPI_Finalized(&finalized);
    // Freeing is collective, and other ranks may know nothing of an exception.
    if (owned && finalized == 0 && std::uncaught_exceptions() == 0) MPI_Comm_free(&comm);
  }
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;

  MPI_Comm sending(std::size_t bytes) const {
    ++traffic->collectives;
    traffic->bytes += static_cast<std::int64_t>(bytes);
    return comm;
  }

  MPI_Comm comm;
  std::shared_ptr<Traffic> traffic;
  bool owned;
};

Communicator::Communicator(std::shared_ptr<Handle> handle) : handle_(std::move(handle)) {
  MPI_Comm_rank(handle_->comm, &rank_);
  MPI_Comm_size(handle_->comm, &size_);
}

Communicator Communicator::from_fortran_handle(int handle) {
  return Communicator(
      std::make_shared<Handle>(MPI_Comm_f2c(handle), std::make_shared<Traffic>(), false));
}

Communicator::Traffic Communicator::traffic() const {
  return handle_ ? *handle_->traffic : Traffic{};
}

Communicator Communicator::split(int colour) const {
  if (size_ == 1) return {};
  MPI_Comm part = MPI_COMM_NULL;
  MPI_Comm_split(handle_->comm, colour, rank_, &part);
  return Communicator(std::make_shared<Handle>(part, handle_->traffic, true));
}

Communicator Communicator::same_machine() const {
  if (size_ == 1) return {};
  MPI_Comm part = MPI_COMM_NULL;
  MPI_Comm_split_type(handle_->comm, MPI_COMM_TYPE_SHARED, rank_, MPI_INFO_NULL, &part);
  return Communicator(std::make_shared<Handle>(part, handle_->traffic, true));
}

void Communicator::sum(std::span<double> values) const {
  while (size_ > 1 && !values.empty()) {
    const auto piece = values.first(std::min(values.size(), longest_message / sizeof(double)));
    MPI_Allreduce(MPI_IN_PLACE, piece.data(), static_cast<int>(piece.size()), MPI_DOUBLE, MPI_SUM,
                  handle_->sending(piece.size_bytes()));
    values = values.subspan(piece.size());
  }
}

void Communicator::broadcast_bytes(void* data, std::size_t bytes) const {
  for (std::size_t sent = 0; size_ > 1 && sent < bytes; sent += longest_message) {
    const std::size_t piece = std::min(bytes - sent, longest_message);
    MPI_Bcast(static_cast<char*>(data) + sent, static_cast<int>(piece), MPI_BYTE, 0,
              handle_->sending(piece));
  }
}

std::vector<int> Communicator::counts_of(std::size_t mine) const {
  const auto count = static_cast<int>(mine);
  std::vector<int> counts(size_, count);
  if (size_ > 1) {
    MPI_Allgather(&count, 1, MPI_INT, counts.data(), 1, MPI_INT, handle_->sending(sizeof count));
  }
  return counts;
}

void Communicator::gather(const void* mine, void* all, const std::vector<int>& counts,
                          std::size_t width) const {
  const std::size_t bytes = counts[rank_] * width;
  if (size_ == 1) {
    std::copy_n(static_cast<const char*>(mine), bytes, static_cast<char*>(all));
    return;
  }
  const Element element(width);
  MPI_Allgatherv(mine, counts[rank_], element.type(), all, counts.data(), offsets_of(counts).data(),
                 element.type(), handle_->sending(bytes));
}

void Communicator::exchange(const void* send, const std::vector<int>& send_counts, void* receive,
                            const std::vector<int>& receive_counts, std::size_t width) const {
  if (size_ == 1) return gather(send, receive, send_counts, width);
  const std::size_t leaving =
      std::reduce(send_counts.begin(), send_counts.end(), -send_counts[rank_]);
  const Element element(width);
  MPI_Alltoallv(send, send_counts.data(), offsets_of(send_counts).data(), element.type(), receive,
                receive_counts.data(), offsets_of(receive_counts).data(), element.type(),
                handle_->sending(leaving * width));
}

MpiSession::MpiSession() : started_(detail::is_launched_as_rank()) {
  if (!started_) return;
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_dup(MPI_COMM_WORLD, &failure_channel);
  world_ = Communicator::from_fortran_handle(MPI_Comm_c2f(MPI_COMM_WORLD));
}

MpiSession::~MpiSession() {
  if (started_) MPI_Finalize();
}

bool MpiSession::all_ranks_failed() const {
  if (world_.size() == 1) return true;
  using namespace std::chrono_literals;
  MPI_Request barrier = MPI_REQUEST_NULL;
  MPI_Ibarrier(failure_channel, &barrier);
  // Lower ranks give up first, so that of several failing ranks only one speaks.
  const auto deadline = std::chrono::steady_clock::now() + 3s + std::min(world_.rank(), 5) * 2s;
  int done = 0;
  while (done == 0 && std::chrono::steady_clock::now() < deadline) {
    MPI_Test(&barrier, &done, MPI_STATUS_IGNORE);
    std::this_thread::sleep_for(1ms);
  }
  return done != 0;
}

void MpiSession::abort(int status) const {
  if (started_) MPI_Abort(MPI_COMM_WORLD, status);
}

std::string MpiSession::library() {
  std::array<char, MPI_MAX_LIBRARY_VERSION_STRING> text{};
  int length = 0;
  MPI_Get_library_version(text.data(), &length);
  const std::string full = text.data();
  return full.substr(0, full.find_first_of(",\n"));
}

}  // namespace orthowave

#endif
