// XCrySDen's XSF: keywords, each followed by its lines. Lengths are in ångström.
#include "orthowave/basis/brillouin_zone.hpp"
#include "orthowave/io/structures/atom_lines.hpp"
#include "orthowave/io/structures/formats.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/io/text/unused.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

/// The conventional cell and its atoms only repeat the primitive ones.
constexpr std::string_view xsf_keywords =
    "animsteps atoms molecule polymer slab crystal dim-group primvec primcoord convvec convcoord";

bool looks_like_xsf(std::string_view text) {
  Lines lines(text, "", "#");
  if (lines.done()) return false;
  const Words words = lines.words("");
  const std::string key = lowercase(words[0]);
  const bool is_alone = words.size() == 1 || (words.size() == 2 && parse_integer(words[1]));
  return is_alone &&
         (key == "atoms" || key == "animsteps" || key == "primvec" || key == "begin_info" ||
          key == "dim-group" ||
          ((key == "crystal" || key == "slab" || key == "polymer" || key == "molecule") &&
           has_line(text, [](std::string_view line) {
             const std::string next = lowercase(take_word(line));
             return next == "primcoord" || next == "atoms";
           })));
}

/// `count` atoms, or without it all up to the next keyword.
Geometry read_xsf_atoms(Lines& lines, std::optional<int> count) {
  const auto has_more = [&](int read) {
    if (count) return read < *count;
    if (lines.done()) return false;
    const Words next = Lines(lines).words("");
    return next.size() > 2 || element_of_label(next[0]);
  };
  AtomList atoms;
  for (int read = 0; has_more(read); ++read) {
    const Words words = lines.words("an element and three coordinates", 4);
    atoms.add(lines.place(), words[0],
              units::angstrom * read_written(lines, words, 1, "a position"));
  }
  Geometry geometry;
  atoms.move_into(geometry);
  return geometry;
}

/// The vectors beyond the periodic ones mean nothing, and serve only if they leave a vacuum.
void set_xsf_cell(Geometry& geometry, const std::vector<Written>& vectors, int periodic,
                  const Lines& lines) {
  if (periodic == 0) return;
  if (vectors.empty()) lines.fail("PRIMCOORD needs PRIMVEC before it");
  const Matrix3 given =
      (Matrix3() << vectors[0].value, vectors[1].value, vectors[2].value).finished();
  bool is_whole = periodic == 3 || std::abs(given.determinant()) > 1;
  for (int axis = periodic; axis < 3 && is_whole; ++axis)
    is_whole = has_vacuum({checked_cell(given, lines.place()), geometry.atoms}, axis);
  set_periodic_vectors(geometry, {vectors.begin(), vectors.begin() + (is_whole ? 3 : periodic)},
                       lines.place());
}

Frames split_xsf(std::string_view text, std::string_view file) {
  Lines lines(text, file, "#");
  std::vector<Geometry> molecules;
  std::vector<Geometry> crystals;
  std::vector<Written> vectors;
  Unused unused;
  int periodic = 3;
  while (!lines.done()) {
    const std::string key = lowercase(lines.words("a keyword")[0]);
    if (key.starts_with("begin_block")) break;  // values on a grid
    if (key == "begin_info") {
      while (lowercase(lines.words("END_INFO")[0]) != "end_info") {
      }
    } else if (!lists_word(xsf_keywords, key) && !parse_number(key) && !element_of_label(key)) {
      unused.add(key);
    }
    if (key == "molecule") periodic = 0;
    if (key == "polymer") periodic = 1;
    if (key == "slab") periodic = 2;
    if (key == "dim-group")
      periodic = lines.integer(lines.words("the dimension")[0], "the dimension", 0, 3);
    if (key == "atoms") molecules.push_back(read_xsf_atoms(lines, {}));
    if (key == "primvec") {
      vectors.clear();
      for (int i = 0; i < 3; ++i)
        vectors.emplace_back(units::angstrom *
                             read_written(lines, lines.words("the cell"), 0, "a cell vector"));
    }
    if (key == "primcoord") {
      const int count = lines.integer(lines.words("the number of atoms")[0], "the number of atoms",
                                      1, limits::atoms);
      set_xsf_cell(crystals.emplace_back(read_xsf_atoms(lines, count)), vectors, periodic, lines);
      if (!lines.done() && is_atom_line(Lines(lines).words("")))
        lines.fail("more atoms follow than PRIMCOORD announces");
    }
  }
  if (crystals.empty() && !vectors.empty() && periodic > 0)
    lines.fail("a periodic structure needs PRIMCOORD");
  Frames frames;
  for (Geometry& geometry : crystals.empty() ? molecules : crystals) {
    unused.report(file, "keywords", geometry.notes);
    frames.emplace_back([read = std::move(geometry)] { return read; });
  }
  return frames;
}

}  // namespace

const StructureFormat xsf_format{"an XSF file",          "*xsf",  looks_like_xsf,
                                 parse_frame<split_xsf>, nullptr, split_xsf};

}  // namespace orthowave::detail
