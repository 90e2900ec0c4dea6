#include "orthowave/parallel/packed_blocks.hpp"

#include <random>
#include "catch.hpp"

namespace orthowave::detail {

TEST_CASE("streamed matrices hold what plain ones do, whatever is done to them") {
  std::mt19937 random(GENERATE(1, 2, 3));
  constexpr Index blocks = 6;
  const auto store = std::make_shared<BlockStore>(blocks, GENERATE(0.0, 2e4));
  std::array<StoredBlocks<double>, 3> stored;
  std::array<std::array<Matrix<double>, blocks>, 3> plain;
  for (auto& matrices : stored) matrices = {blocks, store};
  const ScopedThreads threads(3);
  for (int round = 0; round < 60; ++round) {
    const auto which = random() % 3, action = random() % 4, rows = 1 + random() % 200;
    if (action == 3) stored[which] = {blocks, store}, plain[which] = {};
    Eigen::ArrayXi are_same(blocks);
    const auto work = [&](Index b) {
      Matrix<double>& expected = plain[which][b];
      if (action == 0)
        stored[which].overwrite(b, 0, 0) = expected =
            Eigen::VectorXd::LinSpaced(static_cast<Index>(rows), round,
                                       9.0 * static_cast<double>(b))
                .replicate(1, 3);
      if (action == 1) stored[which][b] *= 2, expected *= 2;
      const Matrix<double>& found = std::as_const(stored[which])[b];
      are_same[b] = found.size() == expected.size() && found == expected;
    };
    parallel_for(blocks, [&](Index b) { store->visit(b, work); });
    REQUIRE(are_same.all());
  }
}

TEST_CASE("a packed number errs by half a unit of the largest in its run") {
  const int bits = GENERATE(8, 16);
  const Index rows = GENERATE(1, 32, 100);
  std::srand(3);
  Matrix<Complex> x = Matrix<Complex>::Random(rows, 3);
  x.col(1) *= 1e-12;
  x.col(2).setZero();
  PackedBlocks<Complex> packed(1, nullptr, bits);
  packed.set(0, x);
  packed.scale(0, Eigen::Array3d(2, 2, 2));
  const Matrix<Complex> error = packed.unpacked(0) / 2 - x;
  for (Index j = 0; j < 3; ++j)
    CHECK(as_reals(error.col(j).data(), rows).abs().maxCoeff() <=
          0.51 * as_reals(x.col(j).data(), rows).abs().maxCoeff() / ((1 << (bits - 1)) - 1));
}

}  // namespace orthowave::detail
