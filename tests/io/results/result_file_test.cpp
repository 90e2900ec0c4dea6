#include "orthowave/io/result_file.hpp"

#include <unistd.h>

#include <fstream>
#include <random>
#include "catch.hpp"

#include "orthowave/ground_state/solve.hpp"
#include "orthowave/io/json.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave {
namespace {

/// Written by the first release from result_v1.toml.
const std::filesystem::path version_1 = TEST_DATA "/result_v1.h5";

struct ScratchFile {
  ~ScratchFile() { std::filesystem::remove(path); }
  std::filesystem::path path =
      std::filesystem::temp_directory_path() / ("orthowave-" + std::to_string(getpid()) + ".h5");
};

}  // namespace

TEST_CASE("a file of format version 1 opens whole, and its orbitals have its energy") {
  const StoredResult stored = read_result(version_1);
  CHECK_THAT(stored.input_text, Catch::Contains("Li 0 0 0"));
  CHECK(stored.state.blocks.size() == 4);
  CHECK(stored.state.history.back().energy == stored.state.energy.total());
  const GroundState again = solve(stored.calculation, {.forces = true}, {.guess = &stored.state});
  CHECK(again.iterations == 0);
  CHECK(again.energy.total() == Approx(stored.state.energy.total()).epsilon(1e-10));
  CHECK((again.density - stored.state.density).abs().maxCoeff() < 1e-9);
  CHECK((*again.forces - *stored.state.forces).norm() < 1e-8);
}

TEST_CASE("a file of format version 2, from the same deck, opens whole and agrees with version 1") {
  const GroundState first = read_result(version_1).state;
  const StoredResult second = read_result(TEST_DATA "/result_v2.h5");
  CHECK(second.state.space_group == "Pm-3m (221)");
  CHECK(second.calculation.basis.symmetry == Symmetry::exact);
  CHECK(second.state.energy.total() == Approx(first.energy.total()).epsilon(1e-10));
  CHECK(second.state.moments[0] == Approx(1).epsilon(1e-4));  // the multiplicity is 2
  CHECK(second.state.absolute_magnetization == Approx(first.absolute_magnetization));
  CHECK(solve(second.calculation, {}, {.guess = &second.state}).iterations == 0);
}

// From result_v1.toml with masses = [6.015], and with [0.25, 0, 0, 0] among its k-points.
TEST_CASE("a file of format version 3 has masses and k-points without weight") {
  const StoredResult third = read_result(TEST_DATA "/result_v3.h5");
  CHECK(third.state.energy.total() ==
        Approx(read_result(version_1).state.energy.total()).epsilon(1e-10));
  CHECK(third.state.structure.atoms[0].mass == 6.015);
  CHECK(third.calculation.basis.unweighted_kpoints == std::vector{Vector3(0.25, 0, 0)});
  CHECK(third.state.unweighted_blocks.size() == 2);
  CHECK_FALSE(third.calculation.model.exchange.skips_flat_points);
  CHECK(read_result(TEST_DATA "/result_v2.h5").calculation.model.exchange.skips_flat_points);
  CHECK(solve(third.calculation, {}, {.guess = &third.state}).iterations == 0);
}

// From result_v1.toml with fixed_basis_stress = true.
TEST_CASE("a file of format version 4 knows its job and its kind of stress") {
  const StoredResult fourth = read_result(TEST_DATA "/result_v4.h5");
  const StoredResult first = read_result(version_1);
  CHECK(fourth.state.energy.total() == Approx(first.state.energy.total()).epsilon(1e-10));
  CHECK((*fourth.state.stress - *first.state.stress).norm() < 1e-8);
  CHECK(fourth.calculation.basis.fixed_basis_stress);
  CHECK((!fourth.fingerprints.job.empty() && first.fingerprints.job.empty()));
  CHECK(solve(fourth.calculation, {}, {.guess = &fourth.state}).iterations == 0);
}

TEST_CASE("a result is read back as it was written") {
  const StoredResult first = read_result(version_1);
  const ScratchFile file;
  write_result(file.path, first.calculation, first.state, first.input_text);
  const StoredResult second = read_result(file.path);
  CHECK(json_of(second.state) == json_of(first.state));
  CHECK(second.state.blocks.back().coefficients == first.state.blocks.back().coefficients);
  CHECK(second.state.blocks.back().miller == first.state.blocks.back().miller);
}

TEST_CASE("a damaged result is refused or unharmed, never misread") {
  std::ifstream source(version_1, std::ios::binary);
  const std::string whole(std::istreambuf_iterator<char>(source), {});
  const GroundState expected = read_result(version_1).state;
  const ScratchFile file;
  std::mt19937 random(1);
  int refused = 0;
  for (int trial = 0; trial < 30; ++trial) {
    std::string bytes = whole;
    const std::size_t place = random() % bytes.size();
    bytes[place] ^= 0x10;
    std::ofstream(file.path, std::ios::binary) << (trial % 5 == 0 ? bytes.substr(0, place) : bytes);
    try {
      const GroundState state = read_result(file.path).state;
      CHECK(json_of(state) == json_of(expected));
      CHECK(state.blocks[0].coefficients == expected.blocks[0].coefficients);
    } catch (const InputError& error) {
      CHECK_THAT(error.what(), Catch::StartsWith(file.path));
      ++refused;
    }
  }
  CHECK(refused > 15);
}

}  // namespace orthowave
