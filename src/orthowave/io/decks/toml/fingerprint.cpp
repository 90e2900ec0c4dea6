#include "orthowave/io/decks/toml/fingerprint.hpp"

#include <fmt/format.h>

#include "orthowave/energy/coulomb/boundary.hpp"
#include "orthowave/io/decks/toml/toml_writer.hpp"

namespace orthowave::detail {

std::string fingerprint_of(Deck deck, const std::string& more) {
  deck.solver.threads = 0;
  deck.solver.memory = 0;
  deck.solver.max_iterations.reset();
  Calculation& calculation = deck.calculation;
  std::string text = more;
  // By their numbers, since the same file may have another path.
  for (const auto& [species, pseudo] : std::exchange(calculation.pseudopotentials, {}))
    text += fmt::format(" {} {} {:.8f} {:.8f} {:.8f}", species, pseudo.valence,
                        pseudo.short_range.transform(1), pseudo.core_density.transform(1),
                        pseudo.coupling.sum());
  for (const auto& [atom, spin, index, occupation] : calculation.electrons.shell_starts)
    text += fmt::format(" {} {} {} {}", atom, spin, index, occupation);
  text += toml_deck_with(deck, calculation.structure, "deck.toml");
  std::uint64_t hash = 0xcbf29ce484222325;  // FNV-1a
  for (const unsigned char c : text) hash = (hash ^ c) * 0x100000001b3;
  return fmt::format("x{:016x}", hash);
}

std::string fingerprint_of_motion(Calculation calculation, const std::string& more) {
  for (Atom& atom : calculation.structure.atoms) {
    for (int axis = 0; axis < 3; ++axis)
      atom.position[axis] = atom.fixed[axis] ? atom.position[axis] : 0;
  }
  if (is_isolated(calculation.model)) {  // whose box grows with the atoms
    calculation.structure.cell = Cell(Matrix3::Identity());
    calculation.basis.fft_grid.reset();
  }
  calculation.basis.symmetry = Symmetry::none;
  calculation.basis.fixed_basis_stress = false;
  calculation.electrons.bands.reset();
  calculation.electrons.shell_starts.clear();
  Deck deck;
  deck.calculation = std::move(calculation);
  return fingerprint_of(std::move(deck), more);
}

}  // namespace orthowave::detail
