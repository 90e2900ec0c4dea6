#include "orthowave/energy/potential.hpp"

#include "orthowave/energy/external.hpp"

namespace orthowave::detail {

Potential::Potential(const FieldBasis& basis, const Ions& ions, const Model& model, int spins,
                     const Communicator& ranks)
    : basis_(basis),
      hartree_(basis, ions.structure(), model.boundary),
      local_(basis, ions, hartree_, model.boundary),
      xc_(basis, ions, model.xc, spins, ranks),
      repulsion_(ion_repulsion(ions.structure(), ions.charges(), model.boundary)) {
  if (model.harmonic_frequency != 0) {
    external_ = harmonic_potential(basis.grid(), model.harmonic_frequency);
    typical_size_ += external_.mean() / 2;
  }
}

EnergyTerms Potential::evaluate(const SpinField& density, SpinField& potential,
                                Precision precision) const {
  const Grid& grid = basis_.grid();
  const bool polarized = density.cols() == 2;
  if (polarized) both_spins_ = density.col(0) + density.col(1);
  const auto total = Field::Map(polarized ? both_spins_.data() : density.data(), grid.size());

  EnergyTerms energy{.ewald = repulsion_.energy};
  potential.resize(density.rows(), density.cols());
  parallel_ranges(grid.size(), light_work, [&](Range part) {
    potential.col(0).segment(part.first, part.size) =
        local_.potential().segment(part.first, part.size);
  });
  energy.local = grid.integral(total, local_.potential());
  if (external_.size() > 0) {
    potential.col(0) += external_;
    energy.external = grid.integral(total, external_);
  }
  energy.hartree = hartree_.add_potential(total, potential.col(0));
  if (polarized) potential.col(1) = potential.col(0);
  energy.xc = xc_.add_potential(density, potential, precision);
  return energy;
}

Forces Potential::forces(const SpinField& density) const {
  return local_.forces(density.rowwise().sum()) + xc_.forces(density) + repulsion_.forces;
}

Matrix3 Potential::stress(const SpinField& density) const {
  const Components total = basis_.analyze(density.rowwise().sum());
  return local_.stress(total) + hartree_.stress(total) + xc_.stress(density) + repulsion_.stress;
}

}  // namespace orthowave::detail
