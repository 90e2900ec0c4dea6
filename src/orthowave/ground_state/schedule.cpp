#include "orthowave/ground_state/schedule.hpp"

#include <algorithm>
#include <cmath>
#include <variant>

#include "orthowave/ground_state/run/run.hpp"
#include "orthowave/parallel/machine.hpp"

namespace orthowave::detail {
namespace {

/// From this many coefficients in a block, a stage's memory is worth giving back to the system.
constexpr long many_coefficients = 2'000'000;

using AnyOrbitals = std::variant<Orbitals<float>, Orbitals<double>, Orbitals<std::complex<float>>,
                                 Orbitals<Complex>>;

/// No orbitals yet, but in the number type of `stage`.
AnyOrbitals orbitals_for(const Stage& stage, bool is_complex) {
  const bool single = stage.precision == Precision::single;
  if (!is_complex) return single ? AnyOrbitals(Orbitals<float>()) : Orbitals<double>();
  return single ? AnyOrbitals(Orbitals<std::complex<float>>()) : Orbitals<Complex>();
}

AnyOrbitals hand_over(AnyOrbitals orbitals, const Stage& next, bool to_complex) {
  AnyOrbitals taken = orbitals_for(next, to_complex);
  const auto take = [&]<class To, class From>(Orbitals<To>& to, Orbitals<From>& from) {
    if constexpr (std::is_same_v<To, From>)
      to = std::move(from);
    else if constexpr (is_complex<To> || !is_complex<From>)
      to = convert<To>(next.system->blocks, std::move(from));
  };
  std::visit(take, taken, orbitals);
  return taken;
}

}  // namespace

GroundState run_stages(const RunPlan& plan, const Context& context) {
  Run run(plan, context);
  for (AnyOrbitals orbitals = orbitals_for(run.next_stage(), run.is_complex());;) {
    if (std::visit([&](auto& point) { return run.perform_next_stage(point); }, orbitals))
      return run.take_result();
    if (plan.sizes.plane_waves * std::ranges::max(plan.filling.orbitals) > many_coefficients)
      release_freed_memory();
    orbitals = hand_over(std::move(orbitals), run.next_stage(), run.is_complex());
  }
}

}  // namespace orthowave::detail
