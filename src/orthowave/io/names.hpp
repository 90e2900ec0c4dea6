// The words that decks, flags and reports use for each choice.
#pragma once

#include <algorithm>
#include <array>
#include <cctype>
#include <optional>
#include <string>
#include <string_view>

#include "orthowave/ground_state/ground_state.hpp"

namespace orthowave {

/// Each list follows the order of its enumeration.
template <class Choice>
inline constexpr std::nullptr_t names_of = nullptr;
template <>
inline constexpr auto names_of<Method> = std::to_array<std::string_view>({"afbb", "afbb-paper",
                                                                          "scf"});
template <>
inline constexpr auto names_of<Start> = std::to_array<std::string_view>({"atomic", "random"});
template <>
inline constexpr auto names_of<OrbitalField> = std::to_array<std::string_view>({"auto", "complex",
                                                                                "real"});
template <>
inline constexpr auto names_of<Smearing> =
    std::to_array<std::string_view>({"none", "fermi-dirac", "gaussian", "cold", "methfessel-paxton",
                                     "tetrahedra", "tetrahedra-lin", "tetrahedra-opt"});
template <>
inline constexpr auto names_of<Symmetry> = std::to_array<std::string_view>({"none", "exact",
                                                                            "all"});
template <>
inline constexpr auto names_of<CellFreedom> = std::to_array<std::string_view>(
    {"none", "all", "ibrav", "volume", "shape", "x", "y", "z", "xy", "xz", "yz", "xyz", "2dxy",
     "2dshape", "epitaxial-ab", "epitaxial-ac", "epitaxial-bc"});
template <>
inline constexpr auto names_of<Boundary> = std::to_array<std::string_view>({"periodic", "isolated",
                                                                            "slab", "layer"});
template <>
inline constexpr auto names_of<HubbardProjectors> = std::to_array<std::string_view>({"ortho-atomic",
                                                                                     "atomic"});
template <>
inline constexpr auto names_of<Dispersion> = std::to_array<std::string_view>({"none", "d3", "d3bj",
                                                                              "d2"});
template <>
inline constexpr auto names_of<Divergence> = std::to_array<std::string_view>({"gygi-baldereschi",
                                                                              "spherical", "none"});
template <>
inline constexpr auto names_of<Termination> =
    std::to_array<std::string_view>({"converged", "iteration-limit", "stalled", "interrupted"});

template <class Choice>
concept NamedChoice = requires {
  names_of<Choice>.size();
};

template <NamedChoice Choice>
constexpr std::string_view to_string(Choice choice) {
  return names_of<Choice>[static_cast<std::size_t>(choice)];
}

/// For example from_string<Method>("scf"). Letter case is ignored, and _ stands for -.
template <NamedChoice Choice>
std::optional<Choice> from_string(std::string_view word) {
  const auto same = [](unsigned char a, char b) { return (a == '_' ? '-' : std::tolower(a)) == b; };
  for (std::size_t i = 0; i < names_of<Choice>.size(); ++i) {
    if (std::ranges::equal(word, names_of<Choice>[i], same)) return static_cast<Choice>(i);
  }
  return std::nullopt;
}

/// "afbb, afbb-paper, scf", for help and messages.
template <NamedChoice Choice>
std::string list_names() {
  std::string list;
  for (const std::string_view name : names_of<Choice>)
    list.append(list.empty() ? "" : ", ") += name;
  return list;
}

}  // namespace orthowave
