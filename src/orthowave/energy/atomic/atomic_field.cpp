#include "orthowave/energy/atomic/atomic_field.hpp"

#include <cmath>
#include <utility>

#include "orthowave/energy/atomic/phases.hpp"

namespace orthowave::detail {

AtomicField::AtomicField(const FieldBasis& basis, const Ions& ions, Shape shape,
                         std::string_view name)
    : basis_(basis), ions_(ions), shape_(std::move(shape)), name_(name) {}

const Eigen::ArrayXd* AtomicField::table_of(int species) const {
  if (!ions_.tables || name_.empty()) return nullptr;
  const auto [entry, is_new] =
      ions_.tables->try_emplace({name_, species, basis_.grid().shape, basis_.size()});
  Eigen::ArrayXd& table = entry->second;
  if (is_new) {
    table = basis_.squared().unaryExpr([&, &of = ions_.species().at(species)](double square) {
      return shape_(of, std::sqrt(square)).value;
    });
    if (table.isZero(0)) table.resize(0);
  }
  return &table;
}

/// Calls visit(i, F(|G_i|), atoms, their phases) for each species and G, from several threads.
template <class Visit>
void AtomicField::for_each_component(const Visit& visit, bool needs_slopes) const {
  for (const auto& entry : ions_.species()) {
    const Eigen::ArrayXd* table = needs_slopes ? nullptr : table_of(entry.first);
    if (table && table->size() == 0) continue;
    const std::vector<int> atoms = ions_.atoms_of(entry.first);
    const Phases phases(ions_.cell(), ions_.positions()(Eigen::indexing::all, atoms),
                        basis_.miller());
    parallel_ranges(basis_.size(), 512, [&](Range part) {
      phases.for_each(basis_.miller(), part, [&](Index i, const auto& of_atoms) {
        visit(i, table ? Sample{(*table)[i]} : shape_(entry.second, std::sqrt(basis_.squared()[i])),
              atoms, of_atoms);
      });
    });
  }
}

Components AtomicField::components() const {
  Components sum = Components::Zero(basis_.size());
  const double scale = 1 / basis_.cell().volume();
  for_each_component([&](Index i, Sample f, const auto& /*atoms*/, const auto& phases) {
    if (f.value != 0) sum[i] += scale * f.value * phases.sum();
  });
  return sum;
}

Components AtomicField::components(const Eigen::ArrayXd& scales) const {
  Components sum = Components::Zero(basis_.size());
  for_each_component([&](Index i, Sample f, const auto& atoms, const auto& phases) {
    for (Index a = 0; a < phases.size(); ++a) sum[i] += f.value * scales[atoms[a]] * phases[a];
  });
  return sum / basis_.cell().volume();
}

// In both sums each G stands for ±G, hence the factors 2.

Forces AtomicField::forces(const Components& g) const {
  std::vector<Forces> sums(thread_count(), Forces::Zero(3, ions_.count()));
  for_each_component([&](Index i, Sample f, const auto& atoms, const auto& phases) {
    const Vector3 direction = -2 * f.value * basis_.vector(i);
    Forces& mine = sums[thread_index()];
    for (Index a = 0; a < phases.size(); ++a) {
      mine.col(atoms[a]) += direction * (std::conj(g[i]) * phases[a]).imag();
    }
  });
  for (std::size_t i = 1; i < sums.size(); ++i) sums.front() += sums[i];
  return sums.front();
}

Matrix3 AtomicField::stress(const Components& g) const {
  std::vector<Matrix3> sums(thread_count(), Matrix3::Zero());
  for_each_component(
      [&](Index i, Sample f, const auto& /*atoms*/, const auto& phases) {
        const double overlap = (std::conj(g[i]) * phases.sum()).real();
        Matrix3& mine = sums[thread_index()];
        mine.diagonal().array() -= (i == 0 ? 1 : 2) * f.value * overlap;
        const Vector3 vector = basis_.vector(i);
        if (i > 0) mine -= 2 * f.slope * overlap / vector.norm() * vector * vector.transpose();
      },
      true);
  for (std::size_t i = 1; i < sums.size(); ++i) sums.front() += sums[i];
  return sums.front() / basis_.cell().volume();
}

}  // namespace orthowave::detail
