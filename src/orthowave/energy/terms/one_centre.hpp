// PAW's one-centre energy: in each atom's sphere, the Hartree and xc energies of the true density
// less those of the smooth one.
#pragma once

#include "orthowave/energy/augmentation/sphere_energy.hpp"
#include "orthowave/energy/system.hpp"

namespace orthowave::detail {

class OneCentre : public OnSiteTerm {
 public:
  static inline const Traits traits = {.projectors = &Species::projectors};

  explicit OneCentre(const System& system) : system_(system) {
    const Functional functional(system.model.xc, system.local_spins());
    for (const auto& [key, species] : system.ions.species()) {
      if (!species.source->sphere) continue;
      for (const Side side : {Side::true_density, Side::smooth_density})
        spheres_[key].emplace_back(*species.source, side, functional, system.local_spins());
    }
    for (int atom = 0; atom < system.ions.count(); ++atom) {
      if (system.ions.species_of(atom).source->sphere) atoms_.push_back(atom);
    }
  }

  double add_potentials(const Densities& densities, Potentials& potentials,
                        Precision precision) const override {
    const Communicator& world = system_.blocks.world();
    const Range mine = share(2 * std::ssize(atoms_), world.size(), world.rank());
    std::vector<OnSite> of_sides(2, 0 * densities.on_site);
    Eigen::ArrayXd energies(mine.size);
    parallel_for(mine.size, [&](Index n) {
      const Index side = (mine.first + n) % 2;
      const int atom = atoms_[(mine.first + n) / 2];
      const auto [first, size] = system_.sites.entries(atom);
      const SphereEnergy& sphere = spheres_.at(system_.ions.atoms()[atom].species())[side];
      Eigen::MatrixXd derivatives;
      energies[n] = sphere.evaluate(densities.on_site.block(first, 0, size, system_.spins),
                                    derivatives, std::min(precision, system_.finest));
      of_sides[side].block(first, 0, size, system_.spins) = derivatives;
    });
    OnSite sum = of_sides[0] + of_sides[1];
    world.sum({sum.data(), sum.data() + sum.size()});
    potentials.on_site += sum;
    return world.sum(energies.sum());
  }

 private:
  using Side = SphereEnergy::Side;

  const System& system_;
  std::map<int, std::vector<SphereEnergy>> spheres_;  // both sides of each species
  std::vector<int> atoms_;
};

}  // namespace orthowave::detail
