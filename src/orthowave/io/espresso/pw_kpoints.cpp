#include "orthowave/io/espresso/pw_settings.hpp"

#include <fmt/format.h>

#include "orthowave/io/decks/completion.hpp"
#include "orthowave/io/limits.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/notes.hpp"

namespace orthowave::detail {
namespace {

/// As the card lists them, in units of the reciprocal vectors.
std::vector<PathCorner> listed_corners(const PwCards& cards, const PwCell& lattice,
                                       DeckDraft& draft) {
  const auto letters = pw_letters(lattice.ibrav, lattice.cell);
  bool has_other_names = false;
  std::vector<PathCorner> corners;
  for (const KPoint& point : cards.kpoints) {
    const auto name = cards.kpoint_names.find(corners.size());
    if (name == cards.kpoint_names.end()) {
      corners.push_back({cards.cartesian_kpoints
                             ? lattice.cell.vectors().transpose() * point.k / lattice.alat
                             : point.k});
    } else if (letters.contains(name->second)) {
      corners.push_back({letters.at(name->second), {}, name->second});
    } else {
      const auto standard = path_corners({lattice.cell, {}}, name->second);
      if (standard.size() != 1)
        throw InputError(fmt::format("this lattice has no point {}", name->second));
      corners.push_back(standard.front());
      has_other_names = true;
    }
  }
  if (has_other_names)
    draft.deck.notes.push_back(
        fmt::format("pw.x lacks some of these letters for ibrav = {}: they are read as Setyawan "
                    "and Curtarolo's",
                    lattice.ibrav));
  return corners;
}

BandPath pw_band_path(const PwCards& cards, std::vector<PathCorner> corners, const Cell& cell) {
  double total = 0;
  for (std::size_t i = 0; i < corners.size(); ++i) {
    const double steps = cards.kpoints_are_corners ? cards.kpoints[i].weight : 1;
    if (!(steps >= 0 && (total += steps) <= limits::kpoints))
      throw InputError("the path has too many steps");
    corners[i].steps = static_cast<int>(steps);
  }
  return band_path(cell, corners);
}

/// The k-points of a bands or nscf input are not those of its ground state.
std::vector<KPoint> kpoints_of_missing_state(const Structure& structure, Deck& deck) {
  const auto [a, b, c] = divisions_by_spacing(structure, default_kspacing);
  deck.notes.push_back(fmt::format(
      "unless --restart gives the ground state, it is found first, on {} × {} × {} k-points", a, b,
      c));
  return kpoint_grid({a, b, c});
}

/// pw.x seeks only the rotations of a cube and of a hexagonal prism that lie along the axes.
bool has_rotations_beyond_pw(const Cell& cell) {
  const auto is_of = [](const Matrix3& rotation, std::initializer_list<double> sizes) {
    return std::ranges::all_of(rotation.reshaped(), [&](double entry) {
      return std::ranges::any_of(
          sizes, [&](double size) { return std::abs(std::abs(entry) - size) < 1e-4; });
    });
  };
  return std::ranges::any_of(lattice_rotations(cell), [&](const Matrix3& of_kpoints) {
    const Matrix3 rotation = cell.reciprocal() * of_kpoints * cell.vectors().transpose() / (2 * pi);
    return !is_of(rotation, {0, 1}) &&
           !(is_of(rotation, {0, 0.5, std::sqrt(0.75), 1}) && std::abs(rotation(2, 2)) > 0.99);
  });
}

void unfold_pw_kpoints(const Cell& cell, Deck& deck) {
  std::vector<KPoint>& points = deck.calculation.basis.kpoints;
  const std::size_t given = reduce_by_time_reversal(points).size();
  points = unfold_by_lattice_symmetry(cell, points);
  const std::size_t all = reduce_by_time_reversal(points).size();
  if (all <= given) return;
  const std::string note = fmt::format(
      "the {} k-points stand for their images under the lattice's symmetry: {} in all", given, all);
  deck.notes.push_back(has_rotations_beyond_pw(cell)
                           ? warning("{}. pw.x misses some of that symmetry in a cell that is "
                                     "turned like this, so its energy may differ",
                                     note)
                           : note + ", as in pw.x");
}

}  // namespace

void read_pw_kpoints(Namelists& namelists, const PwCards& cards, const PwCell& lattice,
                     DeckDraft& draft) {
  Deck& deck = draft.deck;
  BasisSettings& basis = deck.calculation.basis;
  // nosym_evc too turns symmetry off, but still fills the k-points up by that of the lattice.
  const auto nosym = namelists.take("nosym"), nosym_evc = namelists.take("nosym_evc");
  const bool only_unfolds = nosym_evc && nosym_evc->logical();
  const bool has_nosym = nosym && nosym->logical();
  // tefield implies nosym. The symmetry that the k-points and the grid have changes no number.
  const bool has_sawtooth = deck.calculation.model.sawtooth.axis.has_value();
  const bool unfolds = only_unfolds || !(has_nosym || has_sawtooth);
  basis.symmetry = only_unfolds || has_nosym ? Symmetry::none
                   : has_sawtooth            ? Symmetry::exact
                                             : Symmetry::all;
  try {
    const std::vector<PathCorner> corners = listed_corners(cards, lattice, draft);
    std::vector<KPoint> points;
    for (const PathCorner& corner : corners)
      points.push_back({corner.k, cards.kpoints[points.size()].weight});
    if (deck.bands) {
      deck.bands->path = pw_band_path(cards, corners, lattice.cell);
      for (std::size_t i = 0; i < points.size() && !cards.kpoints_are_corners; ++i)
        deck.bands->path.kpoints[i].weight = points[i].weight;
      std::erase_if(points, [&](const KPoint& point) {
        return point.weight == 0 || cards.kpoints_are_corners;
      });
      if (!points.empty() && points.size() < limits::kpoints / 12)
        deck.bands->zone = unfolds ? unfold_by_lattice_symmetry(lattice.cell, points) : points;
      if (points.empty()) deck.bands->occupations.reset();
      points = kpoints_of_missing_state({lattice.cell, draft.geometry.atoms}, deck);
    } else if (cards.kpoints_are_corners) {
      points = pw_band_path(cards, corners, lattice.cell).kpoints;
      deck.notes.push_back(
          warning("as in pw.x, the points of the path make the density, with equal weights. They "
                  "sample the zone badly: for bands, set calculation = 'bands'"));
    }
    set_kpoints(points, basis);
    if (unfolds) unfold_pw_kpoints(lattice.cell, deck);
    draft.has_kpoint_images = unfolds;
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", draft.file, error.what()));
  }
}

}  // namespace orthowave::detail
