// The Kohn–Sham energy, equation (6.5) of Jiang and Dai, term by term.
#include "orthowave/energy/term_kinds.hpp"
#include "orthowave/energy/terms/dispersion.hpp"
#include "orthowave/energy/terms/electric_field.hpp"
#include "orthowave/energy/terms/ewald.hpp"
#include "orthowave/energy/terms/exact_exchange.hpp"
#include "orthowave/energy/terms/exchange_correlation.hpp"
#include "orthowave/energy/terms/external.hpp"
#include "orthowave/energy/terms/flat_points.hpp"
#include "orthowave/energy/terms/hartree.hpp"
#include "orthowave/energy/terms/hubbard.hpp"
#include "orthowave/energy/terms/kinetic.hpp"
#include "orthowave/energy/terms/local.hpp"
#include "orthowave/energy/terms/nonlocal.hpp"
#include "orthowave/energy/terms/one_centre.hpp"
#include "orthowave/energy/terms/sawtooth_field.hpp"
#include "orthowave/energy/terms/solvation.hpp"

namespace orthowave::detail {
namespace {

template <class Made>
std::unique_ptr<DensityTerm> make_term(const System& system) {
  return std::make_unique<Made>(system);
}

template <template <class> class Made, class Scalar>
std::unique_ptr<OrbitalTerm<Scalar>> make_orbital_term(const System& system,
                                                       const Projectors<Scalar>& projectors) {
  if constexpr (std::is_constructible_v<Made<Scalar>, const System&>)
    return std::make_unique<Made<Scalar>>(system);
  else
    return std::make_unique<Made<Scalar>>(projectors);
}

template <class Made>
Traits stated_traits() {
  if constexpr (requires { Made::traits; }) return Made::traits;
  return {};
}

template <class Made>
Term of_ions(double EnergyTerms::*reported_as) {
  return {reported_as, stated_traits<Made>(), Made::work_out};
}

template <class Made>
Term of_densities(double EnergyTerms::*reported_as) {
  return {reported_as, stated_traits<Made>(), nullptr, make_term<Made>};
}

template <template <class> class Made>
Term of_orbitals(double EnergyTerms::*reported_as) {
  const auto makers = []<class... Scalars>(Scalars... /*samples*/) {
    return std::tuple(&make_orbital_term<Made, Scalars>...);
  };
  return {.reported_as = reported_as,
          .traits = stated_traits<Made<double>>(),
          .of_orbitals = makers(float{}, double{}, std::complex<float>{}, Complex{})};
}

}  // namespace

std::vector<Term> list_terms(const Model& model, const Pseudopotentials& pseudopotentials) {
  bool is_augmented = false, has_spheres = false;
  for (const auto& [element, pseudo] : pseudopotentials) {
    is_augmented |= !pseudo.charges.empty();
    has_spheres |= pseudo.sphere.has_value();
  }
  std::vector<Term> terms = {
      of_orbitals<Kinetic>(&EnergyTerms::kinetic),
      is_augmented ? of_densities<NonlocalOnSite>(&EnergyTerms::nonlocal)
                   : of_orbitals<Nonlocal>(&EnergyTerms::nonlocal),
      of_densities<Local>(&EnergyTerms::local),
      of_densities<Hartree>(&EnergyTerms::hartree),
      is_meta(model) ? of_densities<MetaExchangeCorrelation>(&EnergyTerms::xc)
                     : of_densities<ExchangeCorrelation>(&EnergyTerms::xc),
      of_ions<Ewald>(&EnergyTerms::ewald),
  };
  if (model.harmonic_frequency != 0)
    terms.push_back(of_densities<External>(&EnergyTerms::external));
  if (!model.field.isZero(0)) terms.push_back(of_densities<ElectricField>(&EnergyTerms::field));
  if (model.sawtooth.exists()) terms.push_back(of_densities<SawtoothField>(&EnergyTerms::field));
  if (nonlocal_part_of(model.xc))
    terms.push_back(of_densities<NonlocalCorrelation>(&EnergyTerms::nonlocal_correlation));
  if (!model.hubbard.empty()) terms.push_back(of_densities<Hubbard>(&EnergyTerms::hubbard));
  if (has_solvent(model)) terms.push_back(of_densities<Solvation>(&EnergyTerms::solvent));
  if (has_spheres) terms.push_back(of_densities<OneCentre>(&EnergyTerms::one_centre));
  if (is_hybrid(model)) terms.push_back(of_orbitals<Exchange>(&EnergyTerms::exact_exchange));
  if (model.exchange.skips_flat_points && canonical_name(model.xc) == "hse" && !is_isolated(model))
    terms.push_back(of_densities<FlatPoints>(&EnergyTerms::xc));
  if (model.dispersion != Dispersion::none)
    terms.push_back(
        (model.dispersion == Dispersion::d2 ? of_ions<D2> : of_ions<D3>)(&EnergyTerms::dispersion));
  return terms;
}

}  // namespace orthowave::detail
