#include "orthowave/pseudo/configuration.hpp"

#include <algorithm>
#include <array>
#include <utility>

namespace orthowave {
namespace {

/// Elements that break Madelung's rule, with the electrons that leave the ns shell (l = 0) or the
/// (n−2)f shell (l = 3) for (n−1)d.
struct Promotion {
  int element;
  int from_l;
  int electrons;
};
constexpr auto promotions = std::to_array<Promotion>({{24, 0, 1},
                                                      {29, 0, 1},
                                                      {41, 0, 1},
                                                      {42, 0, 1},
                                                      {44, 0, 1},
                                                      {45, 0, 1},
                                                      {46, 0, 2},
                                                      {47, 0, 1},
                                                      {57, 3, 1},
                                                      {58, 3, 1},
                                                      {64, 3, 1},
                                                      {78, 0, 1},
                                                      {79, 0, 1},
                                                      {89, 3, 1},
                                                      {90, 3, 2},
                                                      {91, 3, 1},
                                                      {92, 3, 1},
                                                      {93, 3, 1},
                                                      {96, 3, 1}});

double shell_capacity(const Shell& shell) { return 4 * shell.l + 2; }

Shell& find_shell(std::vector<Shell>& shells, int n, int l) {
  return *std::ranges::find_if(shells, [&](const Shell& s) { return s.n == n && s.l == l; });
}

/// All shells up to the end of the element's row, in the order of filling.
std::vector<Shell> ground_state_shells(int element) {
  std::vector<Shell> shells;
  int row = 0;
  for (double left = element; left > 0;) {
    ++row;
    // A row fills ns, (n−2)f, (n−1)d, np.
    for (Shell shell : {Shell{row, 0}, Shell{row - 2, 3}, Shell{row - 1, 2}, Shell{row, 1}}) {
      if (shell.l >= shell.n) continue;
      shell.occupation = std::min(left, shell_capacity(shell));
      left -= shell.occupation;
      shells.push_back(shell);
    }
  }
  for (const Promotion& move : promotions) {
    if (move.element != element) continue;
    find_shell(shells, move.from_l == 0 ? row : row - 2, move.from_l).occupation -= move.electrons;
    find_shell(shells, row - 1, 2).occupation += move.electrons;
  }
  return shells;
}

}  // namespace

std::vector<Shell> valence_shells(int element, double valence) {
  std::vector<Shell> shells = ground_state_shells(element);
  std::ranges::sort(shells, {}, [](const Shell& s) { return std::pair(s.n, s.l); });
  const int row = shells.back().n;

  std::vector<Shell> outer;
  double core = std::max(element - valence, 0.0);
  double homeless = std::max(valence - element, 0.0);
  for (Shell shell : shells) {
    const double frozen = std::min(core, shell.occupation);
    core -= frozen;
    shell.occupation -= frozen;
    if (frozen > 0 && shell.n < row) {
      homeless += shell.occupation;  // the rest of a frozen f shell, or the charge of a core hole
    } else if (shell.occupation > 0 || (frozen == 0 && shell.l < 3)) {
      outer.push_back(shell);
    }
  }
  for (Shell& shell : outer) {
    const double taken = std::min(homeless, shell_capacity(shell) - shell.occupation);
    shell.occupation += taken;
    homeless -= taken;
  }
  return outer;
}

int term_degeneracy(int element, int charge, int multiplicity) {
  std::vector<Shell> shells =
      valence_shells(element - std::min(charge, 0), element - std::min(charge, 0));
  double missing = std::max(charge, 0);
  int momentum = 0, unpaired = multiplicity - 1;
  std::ranges::reverse(shells);
  for (const Shell& shell : shells) {
    const double lost = std::min(missing, shell.occupation);
    missing -= lost;
    const int size = 2 * shell.l + 1, electrons = static_cast<int>(shell.occupation - lost);
    if (shell.l == 0) continue;
    // By Hund's rules, each spin fills the highest m first.
    const int up = std::min({size, electrons, (electrons + std::max(unpaired, 1)) / 2}),
              down = electrons - up;
    unpaired -= up - down;
    momentum += (up * (size - up) + down * (size - down)) / 2;
  }
  return 2 * momentum + 1;
}

int unpaired_electrons(int element) {
  double unpaired = 0;
  for (const auto& [n, l, electrons] : valence_shells(element, element))
    unpaired += std::min(electrons, 4 * l + 2 - electrons);
  return static_cast<int>(unpaired);
}

}  // namespace orthowave
