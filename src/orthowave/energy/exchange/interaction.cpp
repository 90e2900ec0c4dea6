#include "orthowave/energy/exchange/interaction.hpp"

#include "orthowave/structure/error.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

constexpr double small_strain = 1e-4;
constexpr std::array<std::array<int, 2>, 6> strain_components = {
    {{0, 0}, {1, 1}, {2, 2}, {1, 2}, {0, 2}, {0, 1}}};

}  // namespace

void check_exchange(const Model& model, const Structure& /*structure*/, const BasisSettings& basis,
                    const SymmetryOperations& symmetry) {
  const ExactExchange& exchange = model.exchange;
  if (exchange.ecut != 0 && !(exchange.ecut >= basis.ecut))
    throw InputError("the cutoff of exact exchange cannot be below ecut");
  if (exchange.divergence == Divergence::spherical &&
      (exchange.extrapolation || Functional(model.xc, 1, exchange).mix().short_range != 0))
    throw InputError(
        "the spherical cutoff of exact exchange goes with neither the extrapolation nor a screened "
        "hybrid");
  static_cast<void>(WholeZone(basis.kpoints, symmetry, exchange.q_grid));
}

ExchangeInteraction::ExchangeInteraction(const System& system)
    : zone(system.blocks.kpoints(), system.symmetry, system.model.exchange.q_grid),
      grid(system.orbital_fields().grid()),
      settings_(system.model.exchange),
      mix_(Functional(system.model.xc, 1, settings_).mix()),
      ecut_(std::pow(system.orbital_fields().radius(), 2) / 8),
      shape_{grid.cell} {
  const double whole_radius = system.orbital_fields().radius();
  const double radius =
      settings_.ecut > 0 ? std::min(std::sqrt(2 * settings_.ecut), whole_radius) : whole_radius;
  // What this grid aliases lies beyond the radius.
  Grid smaller = grid;
  smaller.shape = small_grid(grid.cell_of_basis(), ecut_, (1 + radius / whole_radius) / 2);
  if (radius < whole_radius && smaller.size() < grid.size()) grid = smaller;
  waves = with_opposites(FieldBasis(grid, radius * radius / 8).miller());

  open_space = system.coulomb.split(grid, radius, mix_);
  if (open_space) settings_ = {.divergence = Divergence::none};
  if (settings_.divergence == Divergence::spherical)  // pw.x's radius
    shape_.cut_radius =
        0.49 *
        (grid.cell.vectors().colwise().norm().transpose().array() * zone.divisions).minCoeff();
  shape_.origin = at_origin(shape_);
}

double ExchangeInteraction::at(const Shape& shape, double squared) const {
  double share = mix_.whole;
  if (shape.cut_radius > 0) share *= 1 - std::cos(shape.cut_radius * std::sqrt(squared));
  if (mix_.short_range != 0) {
    const double exponent = squared / (4 * mix_.omega * mix_.omega);
    share += mix_.short_range * (exponent < 40 ? 1 - std::exp(-exponent) : 1);
  }
  return 4 * pi * share / squared;
}

double ExchangeInteraction::weight_at(const Vector3& wave) const {
  if (!settings_.extrapolation) return 1;
  const Eigen::Array3d halves = wave.array() * zone.divisions / 2;
  return (halves - halves.round()).abs().maxCoeff() < 1e-3 ? 0 : 8.0 / 7;
}

// Gygi and Baldereschi's value makes the sum of v·exp(−a·q²) over all q + G equal its integral.
double ExchangeInteraction::at_origin(const Shape& shape) const {
  const double screened = mix_.short_range != 0 ? 1 / (4 * mix_.omega * mix_.omega) : 0;
  if (settings_.divergence != Divergence::gygi_baldereschi)
    return settings_.extrapolation ? 0
                                   : 2 * pi * mix_.whole * shape.cut_radius * shape.cut_radius +
                                         4 * pi * mix_.short_range * screened;
  const double a = 5 / ecut_;
  const Cell supercell(shape.cell.vectors() * zone.divisions.matrix().asDiagonal());
  double value = supercell.volume() * ((mix_.whole + mix_.short_range) / std::sqrt(pi * a) -
                                       mix_.short_range / std::sqrt(pi * (a + screened)));
  for (const Miller& m : half_sphere(supercell, std::sqrt(25 / a))) {
    const double squared = (supercell.reciprocal() * as_vector(m)).squaredNorm();
    if (squared > 0)
      value -= 2 * weight_at(as_vector(m).array() / zone.divisions) * at(shape, squared) *
               std::exp(-a * squared);
  }
  return value + (settings_.extrapolation ? 0 : 4 * pi * a * mix_.whole);
}

Eigen::ArrayXd ExchangeInteraction::kernel(const Shape& shape, const Vector3& q) const {
  Eigen::ArrayXd values(waves.size());
  parallel_ranges(values.size(), light_work, [&](Range part) {
    for (Index i = part.first; i < part.end(); ++i) {
      const Vector3 wave = q + as_vector(waves[i]);
      values[i] = wave.squaredNorm() < 1e-9
                      ? shape.origin
                      : weight_at(wave) * at(shape, (shape.cell.reciprocal() * wave).squaredNorm());
    }
  });
  return values;
}

auto ExchangeInteraction::strained_shapes() const -> std::vector<Shape> {
  std::vector<Shape> shapes;
  for (const auto& [row, column] : strain_components) {
    for (const double size : {small_strain, -small_strain}) {
      Matrix3 turn = Matrix3::Identity();
      turn(row, column) += size / 2, turn(column, row) += size / 2;
      Shape& shape = shapes.emplace_back(Shape{Cell(turn * shape_.cell.vectors())});
      shape.cut_radius = shape_.cut_radius * std::cbrt(shape.cell.volume() / shape_.cell.volume());
      shape.origin = at_origin(shape);
    }
  }
  return shapes;
}

// By central differences, which serve every kind of kernel and cost little beside the pairs.
Matrix3 ExchangeInteraction::stress(const std::vector<Shape>& strained, const Vector3& q,
                                    const Eigen::ArrayXd& weights) const {
  const auto energy = [&](const Shape& shape) {
    return (weights * kernel(shape, q)).sum() / shape.cell.volume();
  };
  Matrix3 slopes;
  for (std::size_t n = 0; const auto& [row, column] : strain_components) {
    slopes(row, column) = slopes(column, row) =
        (energy(strained[n]) - energy(strained[n + 1])) / (2 * small_strain);
    n += 2;
  }
  return slopes / shape_.cell.volume();
}

}  // namespace orthowave::detail
