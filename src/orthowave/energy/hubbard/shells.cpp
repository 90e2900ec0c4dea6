#include "orthowave/energy/hubbard/shells.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <sstream>

#include "orthowave/pseudo/pseudo_atom.hpp"
#include "orthowave/structure/elements.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

HubbardRequest parse_hubbard_entry(const std::string& given) {
  const auto fail = [&](std::string_view cause) {
    return InputError(
        fmt::format("hubbard: '{}' {}: write it as in \"Ni 3d 5 eV\"", given.substr(0, 60), cause));
  };
  std::string text = given;
  std::ranges::transform(text, text.begin(), [](unsigned char c) { return std::tolower(c); });
  if (const std::size_t dash = text.find('-'); dash < text.find(' ', text.find_first_not_of(' ')))
    text[dash] = ' ';  // Ni-3d
  std::istringstream words(text);
  std::string species, unit, rest;
  HubbardRequest request;
  words >> species >> request.shell;
  const std::size_t digits = std::min(species.size(), species.find_first_of("0123456789"));
  const auto element = find_element(species.substr(0, digits));
  if (!element || species.size() > digits + 3 ||
      species.find_first_not_of("0123456789", digits) != std::string::npos)
    throw fail("begins with no element");
  request.species =
      *element + (digits < species.size() ? 1000 * std::stoi(species.substr(digits)) : 0);
  if (request.shell.size() != 2 || std::isdigit(static_cast<unsigned char>(request.shell[0])) == 0)
    throw fail("names no shell");

  std::getline(words, rest);
  const std::size_t end = std::min(rest.size(), rest.find_last_of("0123456789.") + 1);
  std::istringstream number(rest.substr(0, end)), tail(rest.substr(end));
  const std::map<std::string, double> sizes = {
      {"ev", units::electronvolt}, {"ry", units::rydberg}, {"ha", 1}};
  if (!(number >> request.u) || !number.eof() || !(tail >> unit) || !sizes.contains(unit) ||
      tail >> rest)
    throw fail("needs a U with its unit, eV, Ry or Ha");
  request.u *= sizes.at(unit);
  if (!(std::abs(request.u) <= 2)) throw fail("has a U beyond 50 eV");
  return request;
}

}  // namespace

std::vector<HubbardRequest> parse_hubbard(const std::string& text) {
  std::string plain = text;
  std::ranges::replace_if(
      plain, [](char c) { return c == ';' || c == '\n'; }, ',');
  std::vector<HubbardRequest> requests;
  std::istringstream entries(plain);
  for (std::string entry; std::getline(entries, entry, ',');) {
    if (entry.find_first_not_of(" \t\r") == std::string::npos) continue;
    const HubbardRequest request = parse_hubbard_entry(entry);
    if (std::ranges::any_of(requests, [&](const auto& other) {
          return other.species == request.species && other.shell == request.shell;
        }))
      throw InputError(fmt::format("hubbard: {} {} is given twice", species_name(request.species),
                                   request.shell));
    requests.push_back(request);
  }
  return requests;
}

std::vector<HubbardShell> hubbard_shells_of(const Model& model, int species,
                                            const Pseudopotential& pseudo) {
  std::map<int, HubbardShell> chosen;
  for (const HubbardRequest& request : parse_hubbard(model.hubbard)) {
    if (!request.is_for(species)) continue;
    const std::vector<AtomicOrbital> shells = shells_of(pseudo);
    std::vector<std::string> names;
    for (const AtomicOrbital& shell : shells) names.push_back(name_of(shell));
    const auto index = static_cast<int>(std::ranges::find(names, request.shell) - names.begin());
    if (index == std::ssize(names))
      throw InputError(fmt::format("hubbard: {} has no {} shell, but only {}", pseudo.source,
                                   request.shell, fmt::join(names, ", ")));
    if (!chosen.contains(index) || request.species == species)
      chosen[index] = {index, shells[index].radial.l, request.shell, request.u,
                       shells[index].occupation};
  }
  std::vector<HubbardShell> shells;
  for (const auto& [index, shell] : chosen) shells.push_back(shell);
  return shells;
}

}  // namespace orthowave::detail
