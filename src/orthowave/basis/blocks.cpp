#include "orthowave/basis/blocks.hpp"

#include <algorithm>
#include <map>
#include <utility>

namespace orthowave::detail {

int group_count(int blocks, int ranks) {
  int best = 1;
  double least = blocks;
  for (int groups = 1; groups <= std::min(blocks, ranks); ++groups) {
    const int most_blocks = (blocks + groups - 1) / groups;
    const int fewest_ranks = ranks / groups;
    // Ranks that share a block lose some of their time to the all-to-all.
    const double load = most_blocks / (1 + 0.8 * (fewest_ranks - 1));
    if (load <= least) {
      least = load;
      best = groups;
    }
  }
  return best;
}

Blocks::Blocks(const Grid& grid, double ecut, std::vector<KPoint> kpoints, int spins,
               Communicator world, std::optional<double> capacity, int components)
    : kpoints_(std::move(kpoints)), spins_(spins), world_(std::move(world)) {
  const int groups = group_count(total(), world_.size());
  const int mine = world_.rank() * groups / world_.size();
  group_ = world_.split(mine);

  std::map<const KPoint*, std::shared_ptr<const PlaneWaves>> shared_by_spins;
  const Range indices = share(total(), groups, mine);
  for (auto index = static_cast<int>(indices.first); index < indices.end(); ++index) {
    const KPoint& point = kpoint_of(index);
    auto& waves = shared_by_spins[&point];
    if (!waves) waves = std::make_shared<PlaneWaves>(grid, ecut, point.k, group_, components);
    local_.push_back({index, spin_of(index), point.weight, waves});
  }
  if (capacity) store_ = std::make_shared<BlockStore>(size(), *capacity);
}

// Only the main thread may communicate, and few blocks would leave threads idle.
bool threads_take_blocks(Index blocks, Index kpoints, int ranks, int threads) {
  return ranks == 1 && ((blocks % threads == 0 && kpoints > 1) || blocks >= 4 * threads);
}

void Blocks::for_each(const std::function<void(Index)>& body) const {
  if (threads_take_blocks(size(), std::ssize(kpoints_), group_.size(), thread_count()))
    return parallel_for(size(), [&](Index b) { visit(b, body); });
  for (Index b = 0; b < size(); ++b) visit(b, body);
}

double Blocks::sum(const std::function<double(Index)>& body) const {
  Eigen::ArrayXd terms(size());
  for_each([&](Index b) { terms[b] = body(b); });
  return world_.sum(group_.is_root() ? terms.sum() : 0.0);
}

std::vector<Eigen::ArrayXd> Blocks::from_all_groups(const std::vector<Eigen::ArrayXd>& mine) const {
  if (size() == total()) return mine;
  std::vector<double> flat;  // each array after its length
  for (std::size_t b = 0; b < mine.size() && group_.is_root(); ++b) {
    flat.push_back(static_cast<double>(mine[b].size()));
    flat.insert(flat.end(), mine[b].begin(), mine[b].end());
  }
  flat = world_.concatenate<double>(flat);
  std::vector<Eigen::ArrayXd> all;
  for (std::size_t at = 0; at < flat.size(); at += 1 + all.back().size()) {
    all.emplace_back(Eigen::ArrayXd::Map(flat.data() + at + 1, static_cast<Index>(flat[at])));
  }
  return all;
}

}  // namespace orthowave::detail
