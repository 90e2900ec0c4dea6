#include "orthowave/io/text/quantities.hpp"

#include <initializer_list>
#include <utility>

#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

std::optional<double> parse_quantity(
    std::string_view text, std::initializer_list<std::pair<std::string_view, double>> known) {
  text = trim(text);
  const std::size_t unit_start = text.find_last_of("0123456789.") + 1;
  const std::string unit = lowercase(trim(text.substr(unit_start)));
  const auto amount = parse_number(text.substr(0, unit_start));
  for (const auto& [name, size] : known) {
    if (amount && name == unit) return *amount * size;
  }
  return std::nullopt;
}

}  // namespace

std::optional<double> parse_energy(std::string_view text) {
  using namespace units;
  return parse_quantity(text, {{"", 1},
                               {"ha", 1},
                               {"hartree", 1},
                               {"mha", 1e-3},
                               {"ry", rydberg},
                               {"rydberg", rydberg},
                               {"mry", 1e-3 * rydberg},
                               {"ev", electronvolt},
                               {"mev", 1e-3 * electronvolt},
                               {"k", kelvin}});
}

std::optional<double> parse_pressure(std::string_view text) {
  constexpr double gpa = units::gigapascal;
  return parse_quantity(text, {{"", gpa},
                               {"gpa", gpa},
                               {"mpa", 1e-3 * gpa},
                               {"kbar", 0.1 * gpa},
                               {"bar", 1e-4 * gpa},
                               {"atm", 1.01325e-4 * gpa},
                               {"au", 1}});
}

std::optional<double> parse_size(std::string_view text) {
  return parse_quantity(text, {{"", 1e6},
                               {"kb", 1e3},
                               {"m", 1e6},
                               {"mb", 1e6},
                               {"g", 1e9},
                               {"gb", 1e9},
                               {"t", 1e12},
                               {"tb", 1e12},
                               {"mib", 0x1p20},
                               {"gib", 0x1p30}});
}

}  // namespace orthowave::detail
