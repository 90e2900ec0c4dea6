#include "cli/cubes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "orthowave/io/cube.hpp"
#include "orthowave/io/text/on_root.hpp"

namespace orthowave::cli {

CubeRequest::CubeRequest(const std::string& argument) {
  const std::size_t equals = argument.find('=');
  what_ = argument.substr(0, equals);
  down_ = what_.ends_with(":down");
  if (down_ || what_.ends_with(":up")) what_.erase(what_.rfind(':'));
  if (equals != std::string::npos) path_ = argument.substr(equals + 1);

  const auto count_in = [](const std::string& digits) {
    const bool is_count = !digits.empty() && digits.size() < 7 &&
                          digits.find_first_not_of("0123456789") == std::string::npos;
    return is_count ? std::optional(std::stoi(digits)) : std::nullopt;
  };
  number_ = count_in(what_);
  const bool is_shifted = what_.starts_with("homo-") || what_.starts_with("lumo+");
  const auto steps = what_ == "homo" || what_ == "lumo" ? 0
                     : is_shifted                       ? count_in(what_.substr(5))
                                                        : std::nullopt;
  if (steps) above_homo_ = what_[0] == 'h' ? -*steps : 1 + *steps;
  if (path_.empty() || !(number_ > 0 || steps || (is_field() && !down_))) {
    throw InputError(
        fmt::format("--cube {}: write WHAT=FILE, where WHAT is density, spin, potential, homo, "
                    "lumo, homo-N, lumo+N or an orbital's number, as in homo:down=beta.cube",
                    argument));
  }
}

int CubeRequest::orbital(int filled) const { return number_.value_or(filled + above_homo_); }

void CubeRequest::provide_for(const Plan& sizes, Calculation& calculation) const {
  if (is_field()) return;
  Electrons& electrons = calculation.electrons;
  const bool has_spinors = calculation.model.has_spinors();
  if (down_ && has_spinors)
    throw InputError(fmt::format("--cube {}:down: spinors have no spin of their own", what_));
  const int columns = down_ ? sizes.orbitals.back() : sizes.orbitals.front();
  const bool smeared = electrons.width > 0;
  const int needed = orbital(
      smeared ? static_cast<int>(std::ceil(sizes.electrons / (has_spinors ? 1 : 2))) : columns);
  if (needed <= 0 || (smeared && number_ > columns))
    throw InputError(fmt::format("--cube {}: that spin has {} orbitals", what_, columns));
  if (needed > electrons.bands.value_or(columns))
    electrons.bands = std::max(needed, std::ranges::max(sizes.orbitals));
}

void CubeRequest::write(const Calculation& calculation, const GroundState& state,
                        const Communicator& world) const {
  const bool polarized = state.density.cols() == 2;
  Eigen::ArrayXd values;
  if (what_ == "density") {
    values = detail::charge_columns(state.density).rowwise().sum();
  } else if (what_ == "potential") {
    values = electrostatic_potential(calculation, state);
  } else if (what_ == "spin" && state.density.cols() == 4) {
    values = state.density.rightCols(3).square().rowwise().sum().sqrt();
  } else if (what_ == "spin") {
    values = state.density.col(0) - state.density.col(polarized ? 1 : 0);
  } else {
    const int block = down_ && polarized ? static_cast<int>(state.blocks.size() / 2) : 0;
    const Eigen::ArrayXd occupations = state.blocks[block].occupations;
    const auto filled = static_cast<int>(
        (occupations > (polarized || state.blocks[block].components == 2 ? 0.5 : 0.99)).count());
    values = orbital_on_grid(state, block, orbital(filled) - 1, world);
  }
  detail::on_root(world, [&] { write_cube(path_, state, values, what_ + (down_ ? ":down" : "")); });
}

}  // namespace orthowave::cli
