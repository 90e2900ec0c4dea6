// The Kohn–Sham energy, equation (6.5) of Jiang and Dai, term by term.
#include "orthowave/energy/term.hpp"
#include "orthowave/energy/terms/dispersion.hpp"
#include "orthowave/energy/terms/ewald.hpp"
#include "orthowave/energy/terms/exact_exchange.hpp"
#include "orthowave/energy/terms/exchange_correlation.hpp"
#include "orthowave/energy/terms/external.hpp"
#include "orthowave/energy/terms/flat_points.hpp"
#include "orthowave/energy/terms/hartree.hpp"
#include "orthowave/energy/terms/kinetic.hpp"
#include "orthowave/energy/terms/local.hpp"
#include "orthowave/energy/terms/nonlocal.hpp"
#include "orthowave/energy/terms/one_centre.hpp"

namespace orthowave::detail {
namespace {

template <class Made, class Kind>
std::unique_ptr<Kind> make_term(const System& system) {
  return std::make_unique<Made>(system);
}

template <IonTerm (*work_out)(const System&)>
Term of_ions(double EnergyTerms::*reported_as) {
  return {.reported_as = reported_as, .of_ions = work_out};
}

template <class Made>
Term of_density(double EnergyTerms::*reported_as) {
  return {.reported_as = reported_as, .of_density = make_term<Made, DensityTerm>};
}

template <class Made>
Term of_occupancies(double EnergyTerms::*reported_as) {
  return {.reported_as = reported_as, .of_occupancies = make_term<Made, OnSiteTerm>};
}

template <template <class> class Made>
Term of_orbitals(double EnergyTerms::*reported_as) {
  const auto makers = []<class... Scalars>(Scalars... /*samples*/) {
    return std::tuple(&make_term<Made<Scalars>, OrbitalTerm<Scalars>>...);
  };
  return {.reported_as = reported_as,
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
      is_augmented ? of_occupancies<NonlocalOnSite>(&EnergyTerms::nonlocal)
                   : of_orbitals<Nonlocal>(&EnergyTerms::nonlocal),
      of_density<Local>(&EnergyTerms::local),
      of_density<Hartree>(&EnergyTerms::hartree),
      of_density<ExchangeCorrelation>(&EnergyTerms::xc),
      of_ions<ewald>(&EnergyTerms::ewald),
  };
  if (model.harmonic_frequency != 0) terms.push_back(of_density<External>(&EnergyTerms::external));
  if (has_spheres) terms.push_back(of_occupancies<OneCentre>(&EnergyTerms::one_centre));
  if (is_hybrid(model)) terms.push_back(of_orbitals<Exchange>(&EnergyTerms::exact_exchange));
  if (model.exchange.skips_flat_points && canonical_name(model.xc) == "hse" &&
      model.boundary == Boundary::periodic)
    terms.push_back(of_density<FlatPoints>(&EnergyTerms::xc));
  if (model.dispersion != Dispersion::none)
    terms.push_back(of_ions<dispersion>(&EnergyTerms::dispersion));
  return terms;
}

}  // namespace orthowave::detail
