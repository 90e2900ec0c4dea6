// The formats of structure files. Each is defined in a source of its own, and listed here.
#pragma once

#include <array>
#include <functional>

#include "orthowave/io/geometry.hpp"
#include "orthowave/io/structures/atom_lines.hpp"
#include "orthowave/io/text/lines.hpp"

namespace orthowave::detail {

/// A reader for each frame of a text. They refer to the text, and to the file's name.
using Frames = std::vector<std::function<Geometry()>>;

struct StructureFormat {
  std::string_view name;  ///< with its article, for messages
  /// Patterns such as "*.xyz". They only get a damaged file the right reader's message.
  std::string_view file_names;
  bool (*recognizes)(std::string_view text);
  Geometry (*parse)(std::string_view text, std::string_view file, std::optional<int> frame);
  std::string (*write)(const Geometry& geometry) = nullptr;  ///< of one that has a cell
  Frames (*split)(std::string_view text,
                  std::string_view file) = nullptr;  ///< if there may be many
};

/// The `parse` of a format that can be split.
template <auto split>
Geometry parse_frame(std::string_view text, std::string_view file, std::optional<int> frame) {
  const Frames frames = split(text, file);
  std::vector<std::string> notes;
  Geometry geometry = frames[frame_index(frames.size(), frame, file, notes)]();
  geometry.notes.insert(geometry.notes.begin(), notes.begin(), notes.end());
  return geometry;
}

extern const StructureFormat cif_format, pdb_format, sdf_format, xsf_format, orca_format,
    poscar_format, gaussian_format, xyz_format;

/// In the order in which they are tried.
inline constexpr std::array structure_formats = {&sdf_format,      &poscar_format, &cif_format,
                                                 &pdb_format,      &xsf_format,    &orca_format,
                                                 &gaussian_format, &xyz_format};

/// Whether a count, any line and an atom open the text. No other format does that, whatever the
/// comment line looks like.
bool starts_as_xyz(std::string_view text);

/// A frame of extended XYZ. `results` are more pairs for its comment, each after a blank, and any
/// `forces` are in eV/Å.
std::string xyz_frame(const Geometry& geometry, std::string_view results,
                      const Eigen::Matrix3Xd& forces);

/// By the content, or else by the file's name. Null if neither tells.
const StructureFormat* find_structure_format(std::string_view text,
                                             const std::filesystem::path& path);

/// "an SDF or MOL file, a POSCAR, …", for messages.
std::string structure_format_names();

/// The periodicity, charge, multiplicity, labels and settings.
std::string record_of_state(const Geometry& geometry);

/// The atoms' moments and masses, for a format that has no columns for them.
std::string record_of_atoms(const Geometry& geometry);

/// The same for their fixed components.
std::string record_of_fixed(const Geometry& geometry);

/// Takes all three from `line` into a geometry that has its atoms, if Orthowave wrote the line.
void read_own_record(std::string_view line, const Lines& place, Geometry& geometry);

}  // namespace orthowave::detail
