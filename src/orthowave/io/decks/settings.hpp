// The table of settings, from which the deck, the flags, ASE's keywords and the result file follow.
#pragma once

#include <variant>

#include "orthowave/io/deck.hpp"
#include "orthowave/io/text/quantities.hpp"

namespace orthowave::detail {

template <class... Values>
using PlaceOf = std::variant<std::monostate, Values*..., std::optional<Values>*...>;

/// Where a value is kept, if anywhere.
using Place = PlaceOf<bool, int, std::uint64_t, double, std::string, std::filesystem::path,
                      std::array<int, 3>, Vector3, Boundary, Dispersion, Divergence, Symmetry,
                      Smearing, Method, Start, OrbitalField, CellFreedom, HubbardProjectors>;

/// Calls visit(member, a sample of its values), unless there is no such member.
template <class Visit>
void visit_place(const Place& place, const Visit& visit) {
  std::visit(
      [&]<class Pointer>(Pointer member) {
        if constexpr (requires { member->value_or(**member); })
          visit(*member, std::decay_t<decltype(**member)>());
        else if constexpr (std::is_pointer_v<Pointer>)
          visit(*member, std::remove_pointer_t<Pointer>());
      },
      place);
}

/// Copies the value, if `from` has one.
void copy_value(const Place& from, const Place& to);

struct Setting {
  std::string_view key;  ///< in a deck and in ASE, and with - for _ the flag
  Place place = {};      ///< none if the setting has code of its own
  double low = 0, high = 0;
  Unit unit = {};
  std::string_view help = {};        ///< only a setting with a flag has one
  Place override = {};               ///< for a flag that must act before the defaults are chosen
  std::string_view attribute = key;  ///< in a result file, which keeps those of the Calculation
  bool is_ase_keyword = true;

  Setting within(double from, double to, Unit in = {}) && {
    return low = from, high = to, unit = in, *this;
  }
  Setting flag(std::string_view line, Place early = {}) && {
    return help = line, override = early, *this;
  }
  Setting stored_as(std::string_view name) && { return attribute = name, *this; }
  Setting not_in_ase() && { return is_ase_keyword = false, *this; }
};

struct Section {
  std::string_view name;
  std::vector<Setting> settings;
  bool is_of_calculation = true;
};

/// The places point into the arguments. [system] and [pseudopotentials] have readers of their own.
std::vector<Section> settings_of(Deck& deck, DeckOverrides& overrides);

}  // namespace orthowave::detail
