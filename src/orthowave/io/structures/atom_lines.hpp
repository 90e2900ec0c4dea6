// What all formats with atoms in them share: elements, vectors and cells from words.
#pragma once

#include <optional>

#include "orthowave/io/geometry.hpp"
#include "orthowave/io/text/lines.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave::detail {

/// Three numbers, and how far each may be from the one that was meant.
struct Written {
  Vector3 value;
  Vector3 rounding = Vector3::Zero();

  friend Written operator*(double unit, const Written& w) {
    return {unit * w.value, unit * w.rounding};
  }
};

/// Collects atoms by their labels, and the translation vectors that may stand among them.
class AtomList {
 public:
  /// Returns null for a ghost atom, which is left out, and for "Tv". Errors start with `place`.
  Atom* add(const std::string& place, std::string_view label, const Written& position);

  std::size_t size() const { return atoms_.size(); }

  /// Throws InputError for a label such as HO that spells an element, but stands where none can.
  void move_into(Geometry& geometry);

 private:
  struct Doubt {
    std::size_t atom;
    std::string place;
    std::string label;
  };

  void check(const Doubt& doubt) const;

  std::vector<Atom> atoms_;
  std::vector<Doubt> doubts_;
  std::vector<Vector3> roundings_;
  std::vector<int> labels_;
  std::vector<Written> translations_;
  std::string last_place_;
  int ghosts_ = 0;
};

/// Lines of "element x y z" to the end of the text. `unit` is the length unit in bohr.
Geometry parse_atom_list(Lines lines, double unit);

/// A label and three numbers, and perhaps more.
bool is_atom_line(const Words& words);

bool is_translation_label(std::string_view label);

/// The value of a word that is written as a whole number.
std::optional<int> parse_integer(std::string_view word);

/// Gives the atoms a cell with one to three periodic vectors, and vacuum along any other axis.
void set_periodic_vectors(Geometry& geometry, const std::vector<Written>& periodic,
                          std::string_view place);

struct NoSuchFrame : InputError {
  NoSuchFrame(const std::string& message, std::size_t count)
      : InputError(message), frames(static_cast<int>(count)) {}
  int frames;  ///< that the file has
};

/// The index of a frame that counts from 1, or back from −1. By default it is the last, with a
/// note.
std::size_t frame_index(std::size_t count, std::optional<int> frame, std::string_view file,
                        std::vector<std::string>& notes);

/// The element of "C", "cl", "6", "C1", "Fe_pv" or "D".
std::optional<int> element_of_label(std::string_view label);
/// The 2 of "Fe2", and else 0.
int number_of_label(std::string_view label);
int read_element(const Lines& lines, std::string_view label);

/// The three numbers that start at `words[first]`.
Vector3 read_vector(const Lines& lines, const Words& words, std::size_t first,
                    std::string_view what);

Written read_written(const Lines& lines, const Words& words, std::size_t first,
                     std::string_view what);

/// The mass that the labels D and T stand for, and else 0.
double mass_of_label(std::string_view label);

/// A whole number is that of an isotope's nucleons, and any other is in daltons.
double read_isotope(const Lines& lines, std::string_view word, int element);

struct Approach {
  double share = HUGE_VAL;  ///< of the sum of the covalent radii
  double distance = 0;
  std::size_t first = 0, second = 0;  ///< the same for an atom and its image
};

/// The pair of atoms with the least share.
Approach closest_approach(const std::vector<Atom>& atoms, const std::optional<Cell>& cell);

/// The cell of these columns. Errors start with `place`.
Cell checked_cell(const Matrix3& vectors, std::string_view place);

}  // namespace orthowave::detail
