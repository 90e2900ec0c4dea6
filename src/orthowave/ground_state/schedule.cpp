#include "orthowave/ground_state/schedule.hpp"

#include <algorithm>
#include <cmath>
#include <variant>

#include "orthowave/ground_state/run/run.hpp"
#include "orthowave/parallel/machine.hpp"

namespace orthowave::detail {
namespace {

/// The residual of one orbital below which the rounding errors of single precision show.
constexpr double single_floor_of_afbb = 1.5e-6;
constexpr double single_floor_of_scf = 1.5e-5;

/// Single precision aims just below the tolerance, so that one evaluation in double may be enough.
constexpr double handover_margin = 0.9;

/// From this many coefficients in a block, a stage's memory is worth giving back to the system.
constexpr long many_coefficients = 1'000'000;

using AnyOrbitals = std::variant<Orbitals<float>, Orbitals<double>, Orbitals<std::complex<float>>,
                                 Orbitals<Complex>>;

/// No orbitals yet, but in the number type of `stage`.
AnyOrbitals orbitals_for(const Stage& stage) {
  const bool single = stage.precision == Precision::single;
  if (!stage.is_complex) return single ? AnyOrbitals(Orbitals<float>()) : Orbitals<double>();
  return single ? AnyOrbitals(Orbitals<std::complex<float>>()) : Orbitals<Complex>();
}

AnyOrbitals hand_over(AnyOrbitals orbitals, const Stage& next) {
  AnyOrbitals taken = orbitals_for(next);
  const auto take = [&]<class To, class From>(Orbitals<To>& to, Orbitals<From>& from) {
    if constexpr (is_complex<To> || !is_complex<From>)
      to = convert<To>(next.system->blocks, std::move(from));
  };
  std::visit(take, taken, orbitals);
  return taken;
}

}  // namespace

Schedule stages_for(const RunPlan& plan, const System& system, bool is_complex) {
  const SolverOptions& options = plan.options;
  const Stage last{Precision::full, is_complex, &system, options.tolerance};
  if (options.method == Method::afbb_paper) return {last};

  const double floor = options.method == Method::scf ? single_floor_of_scf : single_floor_of_afbb;
  const double target =
      std::max(handover_margin * options.tolerance,
               floor * std::sqrt(plan.filling.electrons() / plan.filling.capacity));
  return {{Precision::single, is_complex, &system, target}, last};
}

GroundState run_stages(const RunPlan& plan, const Context& context) {
  Run run(plan, context);
  Schedule stages = stages_for(plan, run.system(), run.starts_complex());
  if (run.has_finished_guess()) stages = {stages.back()};

  for (AnyOrbitals orbitals = orbitals_for(stages.front());;) {
    const Stage stage = stages.front();
    stages.pop_front();
    const StageEnd end = std::visit(
        [&](auto& point) { return run.perform(stage, stages.empty(), point); }, orbitals);

    if (end == StageEnd::finished) return run.take_result();
    if (end == StageEnd::needs_complex) stages = stages_for(plan, run.system(), true);
    if (plan.sizes.plane_waves * std::ranges::max(plan.filling.orbitals) > many_coefficients)
      release_freed_memory();
    orbitals = hand_over(std::move(orbitals), stages.front());
  }
}

}  // namespace orthowave::detail
