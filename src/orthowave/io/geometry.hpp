// Atoms from XYZ, POSCAR, CIF, PDB, SDF and XSF files, and from Gaussian and ORCA inputs.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "orthowave/structure/structure.hpp"

namespace orthowave {

/// What a geometry file says, in bohr. Whatever it leaves out is unset.
struct Geometry {
  std::vector<Atom> atoms = {};
  std::optional<Cell> cell = {};
  std::optional<bool> periodic = {};  ///< along any axis
  std::optional<double> charge = {};
  std::optional<int> multiplicity = {};
  std::vector<std::string> notes = {};
};

/// Tells the format by content. Frames count from 1, or back from −1; the default is the last.
/// Throws InputError.
Geometry read_geometry(const std::filesystem::path& path, std::optional<int> frame = {});

/// The same for text in memory, which `file` names in messages.
Geometry parse_geometry(std::string_view text, std::string_view file,
                        std::optional<int> frame = {});

}  // namespace orthowave
