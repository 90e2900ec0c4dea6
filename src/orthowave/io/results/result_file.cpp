#include "orthowave/io/result_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <complex>
#include <optional>

#include "orthowave/energy/coulomb/boundary.hpp"
#include "orthowave/ground_state/run/findings.hpp"
#include "orthowave/io/decks/toml/fingerprint.hpp"
#include "orthowave/io/results/result_layout.hpp"
#include "orthowave/io/text/on_root.hpp"
#include "orthowave/io/text/safe_file.hpp"
#include "orthowave/parallel/threads.hpp"

namespace orthowave {
namespace {

using detail::Hdf5Group;

Hdf5Group block_group(const Hdf5Group& file, std::size_t index) {
  return file.group("blocks").group(std::to_string(index));
}

void write_all_but_orbitals(const Hdf5Group& file, const Calculation& calculation,
                            const GroundState& state, const std::string& text) {
  const detail::ArchiveWriter archive(file);
  archive("format", std::string("orthowave"));
  archive("format_version", detail::result_format_version);
  archive("input", calculation);
  file.group("input").create_array<char>("text", {text.size()});
  file.group("input").write("text", text.data(), {text.size()});
  detail::describe(archive, const_cast<GroundState&>(state));
}

void check_format(const Hdf5Group& file) {
  if (!file.has("format") || file.word("format") != "orthowave")
    file.fail("", "is not an Orthowave result");
  const double version = file.number("format_version");
  if (!(version >= 1 && version <= detail::result_format_version) ||
      version != std::floor(version)) {
    file.fail("format_version",
              fmt::format("is {:g}, and this program reads up to {}: use a newer Orthowave",
                          version, detail::result_format_version));
  }
}

void check_consistency(const Hdf5Group& file, const StoredResult& result) {
  const GroundState& state = result.state;
  const bool has_vectors = state.density.cols() == 4;
  const Eigen::Index spins = has_vectors ? 1 : state.density.cols();
  const int components = has_vectors || result.calculation.model.has_spinors() ? 2 : 1;
  const double points = 1.0 * state.grid[0] * state.grid[1] * state.grid[2];
  if (std::ranges::min(state.grid) < 1 || points != static_cast<double>(state.density.rows()) ||
      spins < 1 || spins * components > 2) {
    file.fail("density", "does not fit the grid");
  }
  if (state.blocks.empty() || std::ssize(state.blocks) % spins != 0)
    file.fail("blocks", "do not fit the spins");
  for (std::size_t i = 0; i < state.blocks.size(); ++i) {
    if (state.blocks[i].components != components ||
        state.blocks[i].spin != static_cast<int>(i * spins / state.blocks.size()))
      file.fail("blocks", "do not fit the spins");
  }
  if (has_vectors == detail::has_time_reversal(state.structure) ||
      state.moment_vectors.cols() != (has_vectors ? std::ssize(state.structure.atoms) : 0))
    file.fail("density", "does not fit the moments");
  if (!(state.ecut > 0 && state.ecut < 1e6)) file.fail("ecut", "is out of range");
  for (const Atom& atom : state.structure.atoms) {
    if (!result.calculation.pseudopotentials.contains(atom.species())) {
      file.fail("input/pseudopotentials", "lack an element of the structure");
    }
  }
}

/// Fills in what an earlier version implied.
void migrate(int version, StoredResult& result) {
  Calculation& calculation = result.calculation;
  Model& model = calculation.model;
  if (result.state.moments.size() == 0) detail::add_moments(result.state);
  if (version < 3) model.exchange.skips_flat_points = true;
  if (version < 4) calculation.basis.fixed_basis_stress = true;
  if (model.sawtooth.exists() && calculation.electrons.charge != 0)
    model.sawtooth.peak = detail::placed_sawtooth(model, result.state.structure).peak;
  if (result.fingerprints.journey.empty() && !result.state.journey.dynamics.empty())
    result.fingerprints.journey = detail::fingerprint_of_motion(calculation, "dynamics");
}

void read_rows(const Hdf5Group& group, const Communicator& ranks, OrbitalBlock& block) {
  const Hdf5Group::Shape waves = group.shape("miller");
  const std::uint64_t parts = block.components, columns = parts * block.eigenvalues.size();
  if (waves.size() != 2 || waves[1] != 3 || block.occupations.size() != block.eigenvalues.size() ||
      group.shape("coefficients") != Hdf5Group::Shape{columns, waves[0], 2}) {
    group.fail("coefficients", "do not fit the plane waves and levels");
  }
  const detail::Range mine =
      detail::share(static_cast<detail::Index>(waves[0]), ranks.size(), ranks.rank());
  const std::uint64_t first = mine.first;
  const std::uint64_t rows = mine.size;
  block.miller.resize(rows);

  group.read("miller", reinterpret_cast<int*>(block.miller.data()), {rows, 3}, {first});
  block.fetch = [=](Eigen::Index from, Eigen::Index count) {
    Eigen::MatrixXcd values(parts * rows, count);
    group.read("coefficients", reinterpret_cast<double*>(values.data()), {parts * count, rows, 2},
               {parts * from, first});
    if (!values.allFinite()) group.fail("coefficients", "are not finite");
    return values;
  };
}

}  // namespace

void write_result(const std::filesystem::path& path, const Calculation& calculation,
                  const GroundState& state, const std::string& input_text,
                  const Communicator& ranks, const Fingerprints& fingerprints) {
  detail::OnRoot root(ranks);
  std::optional<detail::SafeFile> destination;
  std::optional<Hdf5Group> file;
  root.attempt([&] {
    file = Hdf5Group::create(destination.emplace(path).draft());
    write_all_but_orbitals(*file, calculation, state, input_text);
    if (fingerprints.job.empty()) return;
    detail::ArchiveWriter{*file}("job", fingerprints.job);
    detail::ArchiveWriter{*file}("journey", fingerprints.journey);
  });

  // One orbital at a time, so that no rank ever holds a whole block.
  for (std::size_t index = 0; index < state.blocks.size(); ++index) {
    const OrbitalBlock& block = state.blocks[index];
    std::optional<Hdf5Group> group;
    const std::vector<Miller> miller = ranks.concatenate<Miller>(block.miller);
    const std::uint64_t parts = block.components, columns = block.eigenvalues.size();
    root.attempt([&] {
      group = block_group(*file, index);
      group->create_array<int>("miller", {miller.size(), 3});
      group->write("miller", reinterpret_cast<const int*>(miller.data()), {miller.size(), 3});
      group->create_array<double>("coefficients", {parts * columns, miller.size(), 2});
    });
    detail::WholeColumns whole(block, ranks);
    for (std::uint64_t j = 0; j < columns; ++j) {
      const auto column = whole(static_cast<Eigen::Index>(j));
      root.attempt([&] {
        group->write("coefficients", reinterpret_cast<const double*>(column.data()),
                     {parts, miller.size(), 2}, {parts * j});
      });
    }
  }

  root.attempt([&] {
    file->flush();
    file.reset();
    destination->commit();
  });
  root.settle();
}

StoredResult detail::open_result(const std::filesystem::path& path, const Communicator& ranks) {
  const Hdf5Group file = Hdf5Group::open(path);
  check_format(file);
  StoredResult result;
  const detail::ArchiveReader archive(file);
  archive("input", result.calculation);
  detail::describe_if_stored(archive, "job", result.fingerprints.job);
  detail::describe_if_stored(archive, "journey", result.fingerprints.journey);
  const Hdf5Group input = file.group("input");
  const Hdf5Group::Shape length = input.shape("text");
  if (length.size() != 1) input.fail("text", "has the wrong shape");
  result.input_text.resize(length.front());
  input.read("text", result.input_text.data(), length);
  detail::describe(archive, result.state);
  check_consistency(file, result);
  migrate(static_cast<int>(file.number("format_version")), result);
  for (std::size_t index = 0; index < result.state.blocks.size(); ++index) {
    read_rows(block_group(file, index), ranks, result.state.blocks[index]);
  }
  return result;
}

StoredResult read_result(const std::filesystem::path& path, const Communicator& ranks) {
  StoredResult result = detail::open_result(path, ranks);
  for (OrbitalBlock& block : result.state.blocks)
    block.coefficients = std::exchange(block.fetch, {})(0, block.eigenvalues.size());
  return result;
}

}  // namespace orthowave
