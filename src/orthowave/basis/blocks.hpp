// The list of orbital blocks, one for each spin and k-point, and who works on which.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "orthowave/basis/grid.hpp"
#include "orthowave/basis/plane_waves.hpp"
#include "orthowave/parallel/packed_blocks.hpp"

namespace orthowave::detail {

/// One small matrix for each block of this group. Tall ones are StoredBlocks.
template <class Scalar>
using BlockMatrices = std::vector<Matrix<Scalar>>;

/// One number for each orbital of each block of this group.
using BlockValues = std::vector<Eigen::ArrayXd>;

struct Block {
  int index = 0;  ///< among all blocks: spin·(number of k-points) + k-point
  int spin = 0;
  double weight = 1;  ///< of the k-point
  std::shared_ptr<const PlaneWaves> waves;
};

/// The ranks form groups. Each group takes some of the blocks, and its ranks share their rows.
class Blocks {
 public:
  /// With a `capacity` in bytes, tall matrices beyond it wait in a scratch file.
  Blocks(const Grid& grid, double ecut, std::vector<KPoint> kpoints, int spins, Communicator world,
         std::optional<double> capacity = {}, int components = 1);

  /// The blocks of this rank's group.
  Index size() const { return std::ssize(local_); }
  const Block& operator[](Index b) const { return local_[b]; }

  const std::vector<KPoint>& kpoints() const { return kpoints_; }
  int spins() const { return spins_; }
  /// Of an orbital. Spinors have 2, and one block at each k-point.
  int components() const { return local_.front().waves->components; }
  /// The number of blocks of all groups.
  int total() const { return spins_ * static_cast<int>(kpoints_.size()); }
  const KPoint& kpoint_of(int index) const { return kpoints_[index % kpoints_.size()]; }
  int spin_of(int index) const { return index / static_cast<int>(kpoints_.size()); }

  const Communicator& world() const { return world_; }
  const Communicator& group() const { return group_; }

  const std::shared_ptr<BlockStore>& store() const { return store_; }
  template <class T>
  StoredBlocks<T> new_matrices() const {
    return {size(), store_};
  }

  /// All work on a block's tall matrices goes through this or for_each.
  void visit(Index b, const std::function<void(Index)>& body) const {
    store_ ? store_->visit(b, body) : body(b);
  }

  /// Calls body(b) for each block of this group, with a thread for each where that pays.
  void for_each(const std::function<void(Index)>& body) const;
  /// The sum of body(b) over the blocks of all groups. A group's root speaks for it.
  double sum(const std::function<double(Index)>& body) const;
  /// The same for Eigen arrays of the shape of `zero`.
  template <class Value, class Body>
  Value sum_of(Value zero, const Body& body) const {
    std::vector<Value> terms(size());
    for_each([&](Index b) { terms[b] = body(b); });
    for (Index b = 0; b < size() && group_.is_root(); ++b) zero += terms[b];
    world_.sum({zero.data(), zero.data() + zero.size()});
    return zero;
  }
  /// From one array for each block of this group to one for each of all blocks.
  std::vector<Eigen::ArrayXd> from_all_groups(const std::vector<Eigen::ArrayXd>& mine) const;

 private:
  std::vector<KPoint> kpoints_;
  int spins_;
  Communicator world_;
  Communicator group_;
  std::vector<Block> local_;
  std::shared_ptr<BlockStore> store_;
};

/// Whether each thread takes blocks of its own, of which a group of `ranks` has `blocks`.
bool threads_take_blocks(Index blocks, Index kpoints, int ranks, int threads);

/// The number of groups that leaves the least work with the busiest rank.
int group_count(int blocks, int ranks);

}  // namespace orthowave::detail
