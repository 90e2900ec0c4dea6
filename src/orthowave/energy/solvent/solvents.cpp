#include "orthowave/energy/solvent/solvents.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cctype>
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
    {"acetic-acid", 6.2528},
    {"acetone", 20.493},
    {"acetonitrile", 35.688},
    {"aniline", 6.8882},
    {"anisole", 4.2247},
    {"benzene", 2.2706},
    {"benzonitrile", 25.592},
    {"butanol", 17.332},
    {"carbon-disulfide", 2.6105},
    {"carbon-tetrachloride", 2.228},
    {"chlorobenzene", 5.6968},
    {"chloroform", 4.7113},
    {"cyclohexane", 2.0165},
    {"dichloroethane", 10.125},
    {"dichloromethane", 8.93},
    {"diethyl-ether", 4.24},
    {"dimethylacetamide", 37.781},
    {"dioxane", 2.2099},
    {"dmf", 37.219},
    {"dmso", 46.826},
    {"ethanol", 24.852},
    {"ethyl-acetate", 5.9867},
    {"ethylene-glycol", 40.245},
    {"formamide", 108.94},
    {"heptane", 1.9113},
    {"hexadecane", 2.0402},
    {"hexane", 1.8819},
    {"isopropanol", 19.264},
    {"methanol", 32.613},
    {"nitrobenzene", 34.809},
    {"nitromethane", 36.562},
    {"o-dichlorobenzene", 9.9949},
    {"octanol", 9.8629},
    {"pentane", 1.8371},
    {"propanol", 20.524},
    {"pyridine", 12.978},
    {"thf", 7.4257},
    {"toluene", 2.3741},
    {"trifluoroethanol", 26.726},
    {"xylene", 2.3879},
});

/// Other names, among them Gaussian's and ORCA's, as solvent_letters spells them.
constexpr auto solvent_synonyms = std::to_array<std::pair<std::string_view, std::string_view>>(
    {{"h2o", "water"},
     {"ch3cn", "acetonitrile"},
     {"mecn", "acetonitrile"},
     {"c6h6", "benzene"},
     {"1butanol", "butanol"},
     {"nbutanol", "butanol"},
     {"cs2", "carbon-disulfide"},
     {"ccl4", "carbon-tetrachloride"},
     {"chcl3", "chloroform"},
     {"12dichloroethane", "dichloroethane"},
     {"dce", "dichloroethane"},
     {"ch2cl2", "dichloromethane"},
     {"dcm", "dichloromethane"},
     {"methylenechloride", "dichloromethane"},
     {"ether", "diethyl-ether"},
     {"et2o", "diethyl-ether"},
     {"nndimethylacetamide", "dimethylacetamide"},
     {"14dioxane", "dioxane"},
     {"dimethylformamide", "dmf"},
     {"nndimethylformamide", "dmf"},
     {"dimethylsulfoxide", "dmso"},
     {"etoh", "ethanol"},
     {"ethylethanoate", "ethyl-acetate"},
     {"12ethanediol", "ethylene-glycol"},
     {"nheptane", "heptane"},
     {"nhexadecane", "hexadecane"},
     {"nhexane", "hexane"},
     {"2propanol", "isopropanol"},
     {"ch3oh", "methanol"},
     {"meoh", "methanol"},
     {"1octanol", "octanol"},
     {"noctanol", "octanol"},
     {"npentane", "pentane"},
     {"1propanol", "propanol"},
     {"tetrahydrofuran", "thf"},
     {"222trifluoroethanol", "trifluoroethanol"},
     {"xylenemixture", "xylene"},
     {"none", ""},
     {"vacuum", ""}});

/// Its letters in lower case, and its digits.
std::string solvent_letters(std::string_view name) {
  std::string letters;
  for (const unsigned char c : name) {
    if (std::isalnum(c) != 0) letters += static_cast<char>(std::tolower(c));
  }
  return letters;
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

std::string solvent_name(std::string_view name) {
  const std::string letters = solvent_letters(name);
  for (const Solvent& solvent : named_solvents) {
    if (solvent_letters(solvent.name) == letters) return std::string(solvent.name);
  }
  for (const auto& [other, usual] : solvent_synonyms) {
    if (other == letters) return std::string(usual);
  }
  return std::string(name);
}

bool has_solvent(const Model& model) { return !solvent_name(model.solvent).empty(); }

Solvent solvent_of(const Model& model) {
  Solvent solvent = solvent_called(model.solvent);
  solvent.tension = model.surface_tension.value_or(solvent.tension);
  solvent.pressure = model.solvent_pressure.value_or(solvent.pressure);
  return solvent;
}

}  // namespace orthowave::detail
