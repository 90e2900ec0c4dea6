// The occupations of all blocks, from their levels.
#include "orthowave/ground_state/objective/filling.hpp"

#include <algorithm>

#include "orthowave/ground_state/objective/smearing.hpp"

namespace orthowave::detail {
namespace {

std::array<double, 2> find_fermi_levels(const Blocks& blocks, const Filling& filling,
                                        const BlockValues& all) {
  std::array<std::vector<WeightedLevels>, 2> seas;
  for (int index = 0; index < blocks.total(); ++index) {
    seas[filling.one_fermi_level ? 0 : blocks.spin_of(index)].push_back(
        {all[index], filling.capacity * blocks.kpoint_of(index).weight});
  }
  const auto level = [&](int sea, double electrons) {
    return fermi_level(filling.smearing, filling.width, seas[sea], electrons);
  };
  if (!filling.one_fermi_level) return {level(0, filling.counts[0]), level(1, filling.counts[1])};
  const double shared = level(0, filling.electrons());
  return {shared, shared};
}

}  // namespace

void Occupations::fill_tetrahedra(const Blocks& blocks, const Filling& filling,
                                  const BlockValues& all) {
  BlockValues filled(all.size());
  const std::size_t seas = filling.one_fermi_level ? 1 : 2, size = all.size() / seas;
  for (std::size_t sea = 0; sea < seas; ++sea) {
    fermi_levels[sea] = fermi_levels[1] = filling.tetrahedra->fill(
        std::span(all).subspan(sea * size, size),
        (seas == 1 ? filling.electrons() : filling.counts[sea]) / filling.capacity,
        std::span(filled).subspan(sea * size, size));
  }
  for (const Eigen::ArrayXd& of_block : filled)
    highest_band = std::max(highest_band, std::abs(of_block[of_block.size() - 1]));
  for (Index b = 0; b < blocks.size(); ++b)
    electrons.emplace_back(filling.capacity * blocks[b].weight *
                           fractions.emplace_back(filled[blocks[b].index]));
}

// The Fermi level is the highest level that holds anything.
void Occupations::fill_as_given(const Blocks& blocks, const Filling& filling,
                                const BlockValues& all) {
  fermi_levels.fill(-HUGE_VAL);
  for (int index = 0; index < blocks.total(); ++index) {
    const int spin = blocks.spin_of(index);
    const double top = (filling.given[spin] > 0).select(all[index], all[index][0]).maxCoeff();
    fermi_levels[spin] = std::max(fermi_levels[spin], top);
  }
  for (Index b = 0; b < blocks.size(); ++b)
    electrons.emplace_back(filling.capacity * blocks[b].weight *
                           fractions.emplace_back(filling.given[blocks[b].spin]));
}

Occupations::Occupations(const Blocks& blocks, const Filling& filling, const BlockValues& levels) {
  if (!filling.given.empty()) {
    fill_as_given(blocks, filling, blocks.from_all_groups(levels));
    return;
  }
  if (filling.tetrahedra) {
    fill_tetrahedra(blocks, filling, blocks.from_all_groups(levels));
    return;
  }
  if (filling.smeared()) {
    const BlockValues all = blocks.from_all_groups(levels);
    fermi_levels = find_fermi_levels(blocks, filling, all);
    for (int spin = 0; spin < filling.spins(); ++spin) surplus[spin] = -filling.counts[spin];
    for (int index = 0; index < blocks.total(); ++index) {
      const Eigen::ArrayXd x = (all[index] - fermi_levels[blocks.spin_of(index)]) / filling.width;
      entropy_term -= filling.width * filling.capacity * blocks.kpoint_of(index).weight *
                      x.unaryExpr([&](double at) { return entropy(filling.smearing, at); }).sum();
      highest_band = std::max(highest_band, occupation_bound(filling.smearing, x.maxCoeff()));
      surplus[blocks.spin_of(index)] +=
          filling.capacity * blocks.kpoint_of(index).weight *
          x.unaryExpr([&](double at) { return occupation(filling.smearing, at); }).sum();
    }
  }
  for (Index b = 0; b < blocks.size(); ++b) {
    const double mu = fermi_levels[blocks[b].spin];
    fractions.emplace_back(levels[b].unaryExpr([&](double level) {
      return filling.smeared() ? occupation(filling.smearing, (level - mu) / filling.width) : 1;
    }));
    electrons.emplace_back(filling.capacity * blocks[b].weight * fractions.back());
  }
}

}  // namespace orthowave::detail
