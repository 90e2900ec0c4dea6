#include "orthowave/energy/solvent/solvents.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>

#include "orthowave/structure/error.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

// Water's parameters are Environ's, for neutral molecules, cations and anions. The other
// permittivities are those of the Minnesota solvent descriptors, as PySCF lists them.
constexpr auto named_solvents = std::to_array<Solvent>({
    {"water", 78.3, 50 * units::dyne_per_centimetre, -0.35 * units::gigapascal},
    {"water-cation", 78.3, 5 * units::dyne_per_centimetre, 0.125 * units::gigapascal, 3.5e-3, 2e-4},
    {"water-anion", 78.3, 0, 0.45 * units::gigapascal, 1.55e-2, 2.4e-3},
    {"acetone", 20.493},
    {"acetonitrile", 35.688},
    {"benzene", 2.2706},
    {"chloroform", 4.7113},
    {"cyclohexane", 2.0165},
    {"dichloromethane", 8.93},
    {"diethyl-ether", 4.24},
    {"dioxane", 2.2099},
    {"dmf", 37.219},
    {"dmso", 46.826},
    {"ethanol", 24.852},
    {"ethyl-acetate", 5.9867},
    {"hexane", 1.8819},
    {"isopropanol", 19.264},
    {"methanol", 32.613},
    {"octanol", 9.8629},
    {"pyridine", 12.978},
    {"thf", 7.4257},
    {"toluene", 2.3741},
});

/// In lower case, with - between its words, and for another spelling the usual one.
std::string solvent_name(std::string name) {
  std::ranges::transform(name, name.begin(), [](unsigned char c) {
    return c == ' ' || c == '_' ? '-' : std::tolower(c);
  });
  for (const auto& [other, usual] : {std::pair{"h2o", "water"},
                                     {"tetrahydrofuran", "thf"},
                                     {"dcm", "dichloromethane"},
                                     {"ether", "diethyl-ether"},
                                     {"none", ""},
                                     {"vacuum", ""}}) {
    if (name == other) return usual;
  }
  return name;
}

Solvent solvent_called(const std::string& name) {
  const auto known = std::ranges::find(named_solvents, solvent_name(name), &Solvent::name);
  if (known != named_solvents.end()) return *known;
  double permittivity = 0;
  const char* end = name.data() + name.size();
  if (std::from_chars(name.data(), end, permittivity).ptr == end && permittivity >= 1 &&
      permittivity <= 1e3)
    return {"", permittivity};
  std::vector<std::string_view> names;
  for (const Solvent& solvent : named_solvents) names.push_back(solvent.name);
  throw InputError(
      fmt::format("solvent: '{}' is neither a permittivity from 1 to 1000 nor one of {}", name,
                  fmt::join(names, ", ")));
}

}  // namespace

bool has_solvent(const Model& model) { return !solvent_name(model.solvent).empty(); }

Solvent solvent_of(const Model& model) {
  Solvent solvent = solvent_called(model.solvent);
  solvent.tension = model.surface_tension.value_or(solvent.tension);
  solvent.pressure = model.solvent_pressure.value_or(solvent.pressure);
  return solvent;
}

}  // namespace orthowave::detail
