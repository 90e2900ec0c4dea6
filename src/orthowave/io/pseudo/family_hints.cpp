#include "orthowave/io/pseudo/family_hints.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <set>

#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/elements.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

std::optional<FamilyHint> hint_in_table(const nlohmann::ordered_json& table, bool is_own,
                                        int element) {
  const std::string symbol(element_symbol(element));
  const auto of_dojo = [](const nlohmann::ordered_json& entry) {
    return FamilyHint{entry.value("basename", ""),
                      entry.at("hints").at("normal").at("ecut").get<double>()};
  };
  if (table.contains("hints")) return is_own ? std::optional(of_dojo(table)) : std::nullopt;
  if (table.contains("pseudos_metadata")) {
    const auto& entries = table.at("pseudos_metadata");
    if (!entries.contains(symbol) || !entries.at(symbol).contains("hints")) return std::nullopt;
    return of_dojo(entries.at(symbol));
  }
  if (!table.contains(symbol)) return std::nullopt;
  const auto& entry = table.at(symbol);  // SSSP's, in rydberg; its first versions had a ratio
  const auto ecut = entry.at(entry.contains("cutoff") ? "cutoff" : "cutoff_wfc").get<double>();
  return FamilyHint{entry.value("filename", ""), units::rydberg * ecut,
                    units::rydberg * entry.value("cutoff_rho", entry.value("dual", 0.0) * ecut)};
}

}  // namespace

bool is_named_after(std::string_view file_name, int element) {
  file_name.remove_prefix(std::min(file_name.find_first_not_of("0123456789-_"), file_name.size()));
  const auto end =
      std::ranges::find_if_not(file_name, [](unsigned char c) { return std::isalpha(c); });
  return find_element({file_name.begin(), end}) == element;
}

std::optional<FamilyHint> find_family_hint(const std::filesystem::path& folder, int element) {
  std::set<std::filesystem::path> tables;
  std::error_code unlisted;
  for (const auto& entry :
       std::filesystem::directory_iterator(folder.empty() ? "." : folder, unlisted)) {
    if (is_named_like(entry.path(), "*.djson *sssp*.json cutoffs.json"))
      tables.insert(entry.path());
  }
  for (const std::filesystem::path& path : tables) {
    const std::string name = path.filename().string();
    const bool is_own = is_named_after(name, element);
    if (!is_own && find_element(name.substr(0, name.find_first_of(".-_")))) continue;
    try {
      const auto hint = hint_in_table(
          nlohmann::ordered_json::parse(read_text(path, limits::pseudopotential_bytes)), is_own,
          element);
      if (hint &&
          !(hint->ecut > 0 && hint->ecut < limits::ecut && hint->ecutrho < 10 * limits::ecut))
        throw InputError(fmt::format("{}: the cutoff for {} is out of range", path.string(),
                                     element_symbol(element)));
      if (hint) return hint;
    } catch (const nlohmann::json::exception& error) {
      throw InputError(
          fmt::format("{}: this table of cutoffs is damaged: {}", path.string(), error.what()));
    }
  }
  return std::nullopt;
}

}  // namespace orthowave::detail
