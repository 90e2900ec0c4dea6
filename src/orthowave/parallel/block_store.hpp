// Tall matrices, one for each block, of which only the most recently used need to be in memory.
#pragma once

#include <list>
#include <map>
#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "orthowave/parallel/scalar.hpp"

namespace orthowave::detail {

/// Moves matrices to a scratch file whenever those in memory exceed its capacity. The file has no
/// name, so it goes however the process ends.
class BlockStore {
 public:
  struct Slot {
    virtual ~Slot() = default;
    virtual std::span<std::byte> bytes() = 0;
    virtual void release() = 0;
    virtual void allocate() = 0;  ///< as it was before release

    Index block = 0;
    bool is_away = false, is_changed = true;
    std::size_t counted = 0;           ///< bytes
    std::size_t offset = 0, room = 0;  ///< in the file
    std::list<Slot*>::iterator place;  ///< among those in memory, if it has counted bytes
    std::mutex loading;
  };
  enum class Access { read, change, overwrite };

  BlockStore(Index blocks, double capacity);
  ~BlockStore();
  BlockStore(const BlockStore&) = delete;
  BlockStore& operator=(const BlockStore&) = delete;

  /// Runs `body`, during which the matrices of block b stay in memory, and then makes room. Throws
  /// InputError if the file cannot be written.
  void visit(Index b, const std::function<void(Index)>& body);

  void add(Slot& slot);
  void remove(Slot& slot);
  /// Brings it into memory, where it stays until a visit ends.
  void use(Slot& slot, Access access);

 private:
  Slot* take_oldest();
  void transfer(Slot& slot, bool writes) const;

  double capacity_;
  std::string folder_;
  int file_ = -1;
  std::vector<std::mutex> visits_;
  std::mutex mutex_;  // for all that follows
  std::vector<std::vector<Slot*>> of_blocks_;
  std::list<Slot*> in_memory_;  // the last used is last
  std::size_t held_ = 0, file_size_ = 0;
  std::multimap<std::size_t, std::size_t> free_places_;  // offsets, by their room
};

/// Where the scratch file is made: $ORTHOWAVE_SCRATCH, or $TMPDIR if that is on a disk, or
/// /var/tmp.
std::string scratch_folder();

/// Whether the files of this folder take memory themselves.
bool is_in_memory(const std::string& folder);

/// Without a store, all stay in memory. A reference holds until the visit of its block ends.
template <class T>
class StoredBlocks {
 public:
  StoredBlocks() = default;
  StoredBlocks(Index count, const std::shared_ptr<BlockStore>& store) {
    for (Index b = 0; b < count; ++b) slots_.push_back(std::make_unique<Slot>(b, store));
  }

  bool empty() const { return slots_.empty(); }
  Index cols(Index b) const {
    return slots_[b]->is_away ? slots_[b]->columns : slots_[b]->matrix.cols();
  }

  /// Reading through a constant saves writing the matrix out again.
  const Matrix<T>& operator[](Index b) const { return slots_[b]->use(BlockStore::Access::read); }
  Matrix<T>& operator[](Index b) { return slots_[b]->use(BlockStore::Access::change); }

  /// With any content.
  Matrix<T>& overwrite(Index b, Index rows, Index columns) {
    Matrix<T>& matrix = slots_[b]->use(BlockStore::Access::overwrite);
    matrix.resize(rows, columns);
    return matrix;
  }

  Matrix<T> take(Index b) { return std::exchange((*this)[b], {}); }

 private:
  struct Slot : BlockStore::Slot {
    Slot(Index b, std::shared_ptr<BlockStore> owner) : store(std::move(owner)) {
      block = b;
      if (store) store->add(*this);
    }
    ~Slot() override {
      if (store) store->remove(*this);
    }

    Matrix<T>& use(BlockStore::Access access) {
      if (store) store->use(*this, access);
      return matrix;
    }
    std::span<std::byte> bytes() override {
      return std::as_writable_bytes(std::span(matrix.data(), matrix.size()));
    }
    void release() override { rows = matrix.rows(), columns = matrix.cols(), matrix = Matrix<T>(); }
    void allocate() override { matrix.resize(rows, columns); }

    std::shared_ptr<BlockStore> store;
    Matrix<T> matrix;
    Index rows = 0, columns = 0;  // while it is away
  };

  std::vector<std::unique_ptr<Slot>> slots_;
};

}  // namespace orthowave::detail
