#include "orthowave/structure/wyckoff.hpp"

#include <fmt/format.h>
extern "C" {
#include <spglib.h>
}

#include <algorithm>
#include <memory>

namespace orthowave::detail {
namespace {

using IntegerRows = Eigen::Matrix<int, 3, 3, Eigen::RowMajor>;
using RealRows = Eigen::Matrix<double, 3, 3, Eigen::RowMajor>;

}  // namespace

std::vector<GroupSetting> settings_of_group(int number) {
  std::vector<GroupSetting> settings;
  for (int hall = 1; hall <= 530; ++hall) {
    const SpglibSpacegroupType type = spg_get_spacegroup_type(hall);
    if (type.number == number) settings.push_back({hall, type.choice, type.international_short[0]});
  }
  return settings;
}

SymmetryOperations operations_of_setting(int hall) {
  int rotations[192][3][3];
  double translations[192][3];
  SymmetryOperations operations(spg_get_symmetry_from_database(rotations, translations, hall));
  for (std::size_t i = 0; i < operations.size(); ++i)
    operations[i] = {IntegerRows::Map(&rotations[i][0][0]).cast<double>(),
                     Vector3(translations[i])};
  return operations;
}

std::vector<Vector3> orbit_of(const Vector3& x, const SymmetryOperations& group,
                              const Matrix3& axes) {
  std::vector<Vector3> orbit;
  for (const SymmetryOperation& operation : group) {
    const Eigen::Array3d image = axes * (operation.rotation * x + operation.translation);
    const auto is_image = [&](const Vector3& known) {
      return (image - known.array() - (image - known.array()).round()).abs().maxCoeff() < 1e-3;
    };
    if (std::ranges::none_of(orbit, is_image)) orbit.emplace_back(image - (image + 1e-9).floor());
  }
  return orbit;
}

// They all lie on a grid of 24ths, and spglib names them in a crystal that has an atom on each.
std::map<std::string, Vector3> fixed_positions(int hall, const Matrix3& vectors) {
  const SymmetryOperations group = operations_of_setting(hall);
  std::vector<Vector3> points;
  std::vector<int> kinds;
  const auto add = [&](const Vector3& x) {
    const auto first = static_cast<int>(points.size());
    for (const Vector3& image : orbit_of(x, group)) points.push_back(image), kinds.push_back(first);
  };
  for (int n = 0; n < 24 * 24 * 24; ++n) {
    const Vector3 x = Eigen::Vector3i(n / 576, n / 24 % 24, n % 24).cast<double>() / 24;
    Matrix3 sum = Matrix3::Zero();  // of the rotations that keep x, which is zero if no line does
    for (const SymmetryOperation& operation : group) {
      const Eigen::Array3d move = operation.rotation * x + operation.translation - x;
      if ((move - move.round()).isZero(1e-6)) sum += operation.rotation;
    }
    if (sum.isZero() && std::ranges::none_of(
                            points, [&](const Vector3& known) { return (known - x).isZero(1e-6); }))
      add(x);
  }
  const std::size_t special = points.size();
  for (const Vector3& general : {Vector3(0.0731, 0.1913, 0.3119), Vector3(0.4027, 0.1381, 0.0293),
                                 Vector3(0.2711, 0.4523, 0.1607)})
    add(general);
  double lattice[3][3];
  RealRows::Map(&lattice[0][0]) = vectors;
  const std::unique_ptr<SpglibDataset, void (*)(SpglibDataset*)> found(
      spg_get_dataset_with_hall_number(lattice, reinterpret_cast<double(*)[3]>(points.data()),
                                       kinds.data(), static_cast<int>(points.size()), hall, 1e-5),
      spg_free_dataset);
  std::map<std::string, Vector3> named;
  for (std::size_t i = 0; i < special && found; ++i) {
    const std::string name =
        fmt::format("{}{:c}", std::ranges::count(kinds, kinds[i]), 'a' + found->wyckoffs[i]);
    const Vector3 standard = RealRows::Map(&found->transformation_matrix[0][0]) * points[i] +
                             Vector3(found->origin_shift);
    named.try_emplace(name, (24 * standard).array().round() / 24);
  }
  return named;
}

}  // namespace orthowave::detail
