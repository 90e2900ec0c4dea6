// Whatever is done to a file, a reader accepts it or names it in an InputError.
#include <random>

#include "io/reader_support.hpp"
#include "orthowave/io/pseudopotentials.hpp"
#include "orthowave/io/text/text.hpp"

using namespace orthowave;
using namespace reader_test;

namespace {

/// Seeded copies that are cut short, lack a stretch, or have one byte changed.
std::vector<std::string> damaged_copies(const std::string& text) {
  std::mt19937 random(1);
  std::vector<std::string> copies;
  for (int i = 0; i < 25; ++i) {
    const std::size_t at = random() % text.size();
    copies.push_back(text.substr(0, at));
    copies.push_back(std::string(text).erase(at, 1 + random() % 20));
    copies.push_back(std::string(text).replace(at, 1, 1, "09-.e\n\"=<x"[random() % 10]));
  }
  return copies;
}

}  // namespace

TEST_CASE("a damaged deck, geometry or pw.x input never does worse than an error") {
  const std::string name =
      GENERATE("everything.toml", "chain.xyz", "POSCAR", "pw.in", "structures/rutile.cif",
               "structures/hydroxide.pdb", "structures/hydroxide.sdf", "structures/hydroxide.gjf",
               "structures/hydroxide.inp", "structures/slab.xsf");
  const Folder folder;
  std::filesystem::create_directory(folder.path / "structures");
  folder.write("model.gth", detail::read_text(data / "model.gth"));
  for (const std::string& text : damaged_copies(detail::read_text(data / name))) {
    CAPTURE(text);
    CHECK_THAT(refusal([&] { read_deck(folder.write(name, text)); }),
               Catch::Equals("accepted") || Catch::Contains(name));
  }
}

TEST_CASE("a damaged pseudopotential never does worse than an error") {
  const std::string name = GENERATE(
      "model.gth", "model.hgh", "model.khgh", "coarse.psp8", "coarse1.upf", "coarse2.upf",
      "ultrasoft/toy1.upf", "ultrasoft/toy2.upf", "ultrasoft/toy.van", "ultrasoft/toy.rrkj3");
  for (const std::string& text : damaged_copies(detail::read_text(data / name))) {
    CAPTURE(text);
    CHECK_THAT(refusal([&] { parse_pseudopotential(text, name); }),
               Catch::Equals("accepted") || Catch::StartsWith(name));
  }
}

TEST_CASE("a bare XYZ file that is cut short is refused") {
  const Folder folder;
  CHECK_THAT(refusal([&] { read_deck(folder.write("cut.xyz", "2\n\nH 0 0 0\n")); }),
             Catch::Contains("cut.xyz:3: the file ends after 1 of 2 atoms"));
}
