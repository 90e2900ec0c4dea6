// The cutoffs that a family advises, from the tables that lie beside its files.
#pragma once

#include <filesystem>
#include <optional>
#include <string>

namespace orthowave::detail {

struct FamilyHint {
  std::string file;    ///< the name of the element's file; empty if the table does not say
  double ecut = 0;     ///< hartree
  double ecutrho = 0;  ///< 0 if the table does not say
};

/// From PseudoDojo's *.djson, of a table or of one element, or from SSSP's JSON. Throws InputError
/// for a damaged table.
std::optional<FamilyHint> find_family_hint(const std::filesystem::path& folder, int element);

/// The symbol comes first, perhaps after the atomic number, and no letter follows it.
bool is_named_after(std::string_view file_name, int element);

}  // namespace orthowave::detail
