// Processes that work together. Nothing outside this folder names MPI.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace orthowave {

/// A default Communicator is one process alone, and needs no MPI. Every member but `rank`, `size`
/// and `traffic` is collective: all ranks call it, in the same order.
class Communicator {
 public:
  /// What this rank has put into collectives, with the communicators split from this one.
  struct Traffic {
    std::int64_t collectives = 0;
    std::int64_t bytes = 0;
  };

  Communicator() = default;
  /// From a program's own communicator, as MPI_Comm_c2f gives it. The caller keeps it alive.
  static Communicator from_fortran_handle(int handle);

  int rank() const { return rank_; }
  int size() const { return size_; }
  bool is_root() const { return rank_ == 0; }
  Traffic traffic() const;

  /// The ranks that give the same colour.
  Communicator split(int colour) const;
  /// The ranks that share this one's memory.
  Communicator same_machine() const;

  void sum(std::span<double> values) const;
  double sum(double value) const;
  double max(double value) const;

  /// Gives every rank the root's values.
  template <class T>
  void broadcast(std::span<T> values) const {
    broadcast_bytes(values.data(), values.size_bytes());
  }
  double broadcast(double value) const;

  /// Every rank's values, one after another.
  template <class T>
  std::vector<T> concatenate(std::span<const T> mine) const {
    const std::vector<int> counts = counts_of(mine.size());
    std::size_t total = 0;
    for (const int count : counts) total += count;
    std::vector<T> all(total);
    gather(mine.data(), all.data(), counts, sizeof(T));
    return all;
  }

  /// Sends the next send_counts[r] values to rank r, and receives likewise.
  template <class T>
  void all_to_all(const T* send, const std::vector<int>& send_counts, T* receive,
                  const std::vector<int>& receive_counts) const {
    exchange(send, send_counts, receive, receive_counts, sizeof(T));
  }

  /// The message of the lowest rank that gives one, or an empty string.
  std::string first_message(const std::string& mine) const;

 private:
  struct Handle;

  explicit Communicator(std::shared_ptr<Handle> handle);
  std::vector<int> counts_of(std::size_t mine) const;
  void broadcast_bytes(void* data, std::size_t bytes) const;
  void gather(const void* mine, void* all, const std::vector<int>& counts, std::size_t width) const;
  void exchange(const void* send, const std::vector<int>& send_counts, void* receive,
                const std::vector<int>& receive_counts, std::size_t width) const;

  std::shared_ptr<Handle> handle_;
  int rank_ = 0;
  int size_ = 1;
};

/// Starts MPI for its lifetime, but only if a launcher such as mpirun or srun started the program.
class MpiSession {
 public:
  MpiSession();
  ~MpiSession();
  MpiSession(const MpiSession&) = delete;
  MpiSession& operator=(const MpiSession&) = delete;

  const Communicator& world() const { return world_; }

  /// After an error that other ranks may not know of: waits a moment for them to call this too.
  /// True if all did, and then the session can end normally; if not, `abort` is the only way out.
  bool all_ranks_failed() const;
  /// Ends every rank of the job with this exit status.
  void abort(int status) const;

  /// The MPI library's name and version, or an empty string in a build without it.
  static std::string library();

 private:
  Communicator world_;
  bool started_ = false;
};

}  // namespace orthowave
