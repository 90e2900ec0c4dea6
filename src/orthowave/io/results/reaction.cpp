#include "orthowave/io/results/reaction.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "orthowave/io/results/plain_text.hpp"
#include "orthowave/structure/notes.hpp"

namespace orthowave::detail {

void Reaction::gather_notes() {
  const auto add = [&](const std::string& note) {
    if (std::ranges::count(notes, note) == 0) notes.push_back(note);
  };
  for (const auto& [participant, state, vibrations] : systems) {
    add(fmt::format("all systems have a cutoff of {:g} hartree", state.ecut));
    if (vibrations && vibrations->gas) {
      const Thermochemistry& gas = *vibrations->gas;
      add(fmt::format(
          "the molecules are rigid and harmonic, and an ideal gas or solution at {:g} K and {:.3g} "
          "mol/L ({:.0f} Pa)",
          gas.temperature, gas.pressure / (units::molar_pressure * gas.temperature), gas.pressure));
    }
  }
  for (const auto& [participant, state, vibrations] : systems) {
    for (const auto* of_run : {&state.notes, vibrations ? &vibrations->notes : &state.notes}) {
      for (const std::string& note : *of_run) {
        if (is_warning(note))
          add(warning("{}: {}", participant.name, note.substr(warning_mark.size())));
      }
    }
  }
}

bool Reaction::converged() const {
  return is_complete && std::ranges::all_of(systems, [](const System& system) {
           return system.state.converged() &&
                  (!system.vibrations || system.vibrations->converged());
         });
}

auto Reaction::changes() const -> std::vector<Change> {
  if (!is_complete) return {};
  const auto change = [&](double (*quantity)(const System&)) {
    double sum = 0;
    for (const System& system : systems) sum += system.participant.coefficient * quantity(system);
    return sum;
  };
  std::vector<Change> all = {{"reaction_energy", "energy",
                              change([](const System& s) { return s.state.energy.total(); })}};
  if (!std::ranges::all_of(systems,
                           [](const System& s) { return s.vibrations && s.vibrations->gas; }))
    return all;
  all.push_back({"zero_point_energy", "zero-point energy",
                 change([](const System& s) { return s.vibrations->zero_point_energy; })});
  all.push_back({"enthalpy", "enthalpy",
                 change([](const System& s) { return s.vibrations->gas->enthalpy; })});
  all.push_back({"free_energy", "free energy",
                 change([](const System& s) { return s.vibrations->gas->free_energy; })});
  return all;
}

std::vector<std::vector<std::string>> system_rows(const Reaction& reaction) {
  std::vector<std::vector<std::string>> rows = {
      {"system", "coefficient", "magnetization", "energy (hartree)", "status"}};
  for (const auto& [participant, state, vibrations] : reaction.systems) {
    rows.push_back(
        {participant.name, fmt::format("{:+g}", participant.coefficient),
         fmt::format("{:.2f}", state.magnetization), fmt::format("{:.8f}", state.energy.total()),
         status_words(vibrations && state.converged() ? vibrations->status : state.status)});
  }
  return rows;
}

std::vector<std::vector<std::string>> change_rows(const Reaction& reaction) {
  std::vector<std::vector<std::string>> rows = {
      {"products less reactants", "kcal/mol", "kJ/mol", "eV"}};
  for (const auto& [key, name, value] : reaction.changes()) {
    rows.push_back({std::string(name), fmt::format("{:.2f}", value / units::kilocalorie_per_mole),
                    fmt::format("{:.2f}", value / units::kilojoule_per_mole),
                    fmt::format("{:.4f}", value / units::electronvolt)});
  }
  return rows;
}

std::string text_of(const Reaction& reaction) {
  std::string text =
      fmt::format("\n{}\n\n{}\n", reaction.equation, markdown_table(system_rows(reaction)));
  if (reaction.is_complete) text += markdown_table(change_rows(reaction)) + "\n";
  for (const std::string& note : reaction.notes) text += fmt::format("* {}\n", note);
  return text + (reaction.converged() ? "Converged\n" : "NOT CONVERGED\n");
}

}  // namespace orthowave::detail
