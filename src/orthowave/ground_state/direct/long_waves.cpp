#include "orthowave/ground_state/direct/long_waves.hpp"

#include <algorithm>
#include <numeric>

#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

// In 1/bohr. A cell without a wave below the first needs no screening; the second is where a
// metal's response has become mild.
constexpr double long_wave = 0.35;
constexpr double screened_wave = 0.7;
constexpr std::size_t most_waves = 32;

/// The share of the cutoff below which the orbitals have nearly all of their norm.
constexpr double low_share = 0.3;

}  // namespace

LongWaves::LongWaves(const System& system) : system_(system), blocks_(system.blocks.size()) {
  const FieldBasis& fields = system_.fields;
  const Eigen::ArrayXd& squared = fields.squared();
  std::vector<Index> places;
  for (Index i = 1; i < fields.size(); ++i) {
    if (squared[i] < screened_wave * screened_wave) places.push_back(i);
  }
  std::ranges::stable_sort(places, {}, [&](Index i) { return squared[i]; });
  if (places.empty() || squared[places[0]] > long_wave * long_wave) return;
  if (places.size() > most_waves) {  // keep whole stars
    const double rim = squared[places[most_waves]] * (1 - 1e-6);
    std::erase_if(places, [&](Index i) { return squared[i] >= rim; });
  }

  // The charge (2/Ω)·Σ a_m·w_m has the components (a_cos − i·a_sin)/Ω.
  const auto count = std::ssize(places);
  coulomb_.resize(2 * count, 2 * count);
  for (Index n = 0; n < 2 * count; ++n) {
    Components charge = Components::Zero(fields.size());
    charge[places[n / 2]] = n % 2 == 0 ? Complex(1, 0) : Complex(0, -1);
    charge = system_.average(std::move(charge));
    for (Index m = 0; m < count; ++m) {
      const double v = 8 * pi / (squared[places[m]] * fields.cell().volume());
      coulomb_(2 * m, n) = v * charge[places[m]].real();
      coulomb_(2 * m + 1, n) = -v * charge[places[m]].imag();
    }
  }
  for (const Index place : places) waves_.push_back(fields.miller()[place]);
  rim_ = squared[places.back()] * (1 + 1e-9);
  stiffest_ = 4 * pi / (squared[places[0]] * fields.cell().volume());
}

void LongWaves::find_shifts(Index b) {
  const PlaneWaves& waves = *system_.blocks[b].waves;
  const double ecut = std::pow(system_.orbital_fields().radius(), 2) / 8;
  std::vector<Miller> low;
  for (Index row = 0; row < waves.rows(); ++row) {
    if (waves.kinetic[row] > std::max(low_share * ecut, 2.0)) continue;
    blocks_[b].low_rows.push_back(row);
    low.push_back(waves.local_miller()[row]);
  }
  low = waves.ranks.concatenate<Miller>(low);
  Miller reach = {};  // of a low wave plus any G
  for (int axis = 0; axis < 3; ++axis) {
    const auto size = [axis](const Miller& m) { return std::abs(m[axis]); };
    reach[axis] = size(std::ranges::max(low, {}, size)) + size(std::ranges::max(waves_, {}, size));
  }
  OfBlock& block = blocks_[b];
  block.strides = {1, 2 * reach[0] + 1, (2 * reach[0] + 1) * (2 * reach[1] + 1)};
  block.rows_in_box.assign(std::size_t{1} * block.strides[2] * (2 * reach[2] + 1), -1);
  const int centre = static_cast<int>(block.rows_in_box.size() / 2);
  for (int row = 0; const Miller& m : low)
    block.rows_in_box[block.places.emplace_back(
        std::inner_product(m.begin(), m.end(), block.strides.begin(), centre))] = row++;
}

void LongWaves::find_elements(Index b, const Dense& x, Columns<std::complex<float>> elements) {
  const OfBlock& block = blocks_[b];
  if (block.places.empty()) find_shifts(b);
  const Index p = x.cols(), rows = std::ssize(block.places);
  const PlaneWaves& waves = *system_.blocks[b].waves;
  const Index parts = waves.components * p;
  Dense low(waves.components * rows, p), moved(low.rows(), p), overlap(p, p);
  for (Index j = 0; j < parts; ++j) {
    std::vector<std::complex<float>> column;
    for (const Index row : block.low_rows) column.push_back(waves.parts(x)(row, j));
    std::ranges::copy(system_.blocks.group().concatenate<std::complex<float>>(column),
                      low.data() + j * rows);
  }
  for (Index g = 0; g < std::ssize(waves_); ++g) {
    const int shift =
        std::inner_product(waves_[g].begin(), waves_[g].end(), block.strides.begin(), 0);
    std::vector<int> shifted;
    for (const int place : block.places) shifted.push_back(block.rows_in_box[place + shift]);
    for (Index first = 0; first < parts * rows; first += rows) {
      for (Index row = 0; row < rows; ++row)
        moved(first + row) = shifted[row] < 0 ? 0 : low(first + shifted[row]);
    }
    overlap = RowAlgebra<std::complex<float>>().overlap(moved, low);  // X*·e^(iGr)·X
    for (Index n = 0; n < p * p; ++n) {
      const std::complex<float> mirror = std::conj(overlap(n / p, n % p));
      elements(n, 2 * g) = (overlap(n) + mirror) / 2.0F;
      elements(n, 2 * g + 1) = (overlap(n) - mirror) * std::complex(0.0F, -0.5F);
    }
  }
}

}  // namespace orthowave::detail
