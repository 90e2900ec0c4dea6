#include "cli/flags.hpp"

#include "orthowave/io/limits.hpp"
#include "orthowave/io/names.hpp"
#include "orthowave/io/text/quantities.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/units.hpp"

#include <cmath>

namespace orthowave::cli {

template <class Choice>
void DeckFlags::add_choice(const std::string& name, const std::string& help,
                           Choice SolverOptions::*member) {
  add<std::string>(name, help,
                   [member](Deck& deck, const std::string& word) {
                     deck.solver.*member = *from_string<Choice>(word);
                   })
      ->check(CLI::IsMember(
          std::vector<std::string>(names_of<Choice>.begin(), names_of<Choice>.end())));
}

DeckFlags::DeckFlags(CLI::App& command) : command_(command) {
  add_choice("--method", "Default: afbb", &SolverOptions::method);
  add<double>("--tolerance", "Bound on the residual |HX - X(X*HX)|. Default: 1e-6",
              [](Deck& deck, double value) { deck.solver.tolerance = value; });
  add_choice("--start", "Default: atomic", &SolverOptions::start);
  add<std::uint64_t>("--seed", "Of the start's random numbers",
                     [](Deck& deck, std::uint64_t value) { deck.solver.seed = value; });
  add_choice("--orbitals", "Default: auto, which is real where that is exact",
             &SolverOptions::orbitals);
  add<int>("--max-iterations", "Default: 3000 for AFBB, 200 for SCF",
           [](Deck& deck, int value) { deck.solver.max_iterations = value; });
  add<int>("--threads", "For each process. Default: all cores",
           [](Deck& deck, int value) { deck.solver.threads = value; });
  command.add_flag_callback(
      "--no-symmetry",
      [this] {
        overrides_.keeps_rounded_atoms = true;
        changes_.emplace_back([](Deck& deck) { deck.calculation.basis.symmetry = Symmetry::none; });
      },
      "Compute all k-points, and leave the atoms as given");
  command.add_flag("--json", json, "Print one JSON object, and send progress to standard error");
  command.add_option("--report", report, "Write a self-contained HTML page with plots");
}

CLI::Option* DeckFlags::add_energy(const std::string& name, const std::string& help,
                                   std::optional<double>& value) {
  const auto take = [name, &value](const std::string& text) {
    value = detail::parse_energy(text);
    if (!value) throw InputError(name + " needs " + std::string(detail::energy_spelling));
  };
  return command_.add_option_function<std::string>(name, take, help)->type_name("ENERGY");
}

void DeckFlags::add_physics() {
  const auto take_multiplicity = [this](const std::string& word) {
    overrides_.find_multiplicity = detail::lowercase(word) == "auto";
    const double number = detail::parse_number(word).value_or(0);
    if (number >= 1 && number <= limits::bands && number == std::floor(number))
      overrides_.multiplicity = static_cast<int>(number);
    else if (!overrides_.find_multiplicity)
      throw InputError("--multiplicity needs a whole number from 1, or auto");
  };
  const auto take_smearing = [this](const std::string& word) {
    overrides_.smearing = from_string<Smearing>(word);
    if (!overrides_.smearing) throw InputError("--smearing needs one of " + list_names<Smearing>());
  };
  const auto take_dispersion = [this](const std::string& word) {
    overrides_.dispersion = from_string<Dispersion>(word);
    if (!overrides_.dispersion)
      throw InputError("--dispersion needs one of " + list_names<Dispersion>());
  };
  const auto take_spacing = [this](double spacing) {
    overrides_.kspacing = spacing / units::angstrom;
  };
  for (CLI::Option* option : {
           add_energy("--ecut", "Cutoff of the orbitals: hartree, or with a unit as in \"600 eV\"",
                      overrides_.ecut),
           add_energy("--ecutrho", "Cutoff of the density", overrides_.ecutrho),
           command_.add_option("--xc", overrides_.xc,
                               "lda, pbe, pbe0, b3lyp-d3bj, another short name, libxc's names "
                               "joined by +, or input for that of a Gaussian or ORCA job"),
           command_.add_option("--exact-exchange", overrides_.exact_exchange,
                               "Its fraction. Default: the functional's own"),
           command_.add_option("--screening", overrides_.screening, "Of exact exchange, in 1/bohr"),
           command_.add_option_function<std::string>("--dispersion", take_dispersion,
                                                     list_names<Dispersion>()),
           command_.add_flag("--three-body", overrides_.three_body, "Add D3's term of triples"),
           command_.add_option("--charge", overrides_.charge,
                               "Of the whole system: 1 removes an electron"),
           command_.add_option_function<std::string>(
               "--multiplicity", take_multiplicity, "2S + 1, or auto for that of the lowest state"),
           command_.add_option(
               "--magnetization", overrides_.magnetization,
               "With smearing: holds spin-up less spin-down electrons at any number"),
           command_.add_option_function<std::array<int, 3>>(
               "--kpoints", [this](const auto& grid) { overrides_.kpoints = grid; },
               "The three divisions of a Γ-centred grid"),
           command_.add_option_function<double>(
               "--kspacing", take_spacing, "The most between k-points, in 1/Å with the factor 2π"),
           command_.add_option_function<std::string>("--smearing", take_smearing,
                                                     list_names<Smearing>()),
           add_energy("--width", "Of the smearing", overrides_.width),
           command_.add_option("--pseudo", overrides_.pseudo,
                               "The folder of a family of pseudopotentials. Default: "
                               "$ORTHOWAVE_PSEUDO, else built in"),
       }) {
    physics_.push_back(option->group("What is computed"));
  }
}

void DeckFlags::add_files() {
  add<std::string>("--output", "HDF5 file for checkpoints and the result",
                   [](Deck& deck, const std::string& path) { deck.output = path; });
  add<std::string>("--restart", "HDF5 file to start from",
                   [](Deck& deck, const std::string& path) { deck.restart = path; });
  command_.add_option("--checkpoint-interval", checkpoint_interval, "Seconds between checkpoints")
      ->capture_default_str();
}

void DeckFlags::add_switch(const std::string& name, const std::string& help, void (*apply)(Deck&)) {
  command_.add_flag_callback(
      name, [this, apply] { changes_.emplace_back(apply); }, help);
}

void DeckFlags::add_word_switch(const std::string& name, const std::string& help,
                                void (*apply)(Deck&, const std::string&)) {
  command_.add_flag(name, help)->each([this, apply](const std::string& word) {
    changes_.emplace_back([=](Deck& deck) { apply(deck, word); });
  });
}

Deck DeckFlags::read(const std::filesystem::path& path) const {
  Deck deck = read_deck(path, overrides_);
  for (const auto& change : changes_) change(deck);
  return deck;
}

SolverOptions DeckFlags::apply_to_stored(Calculation& calculation,
                                         std::vector<std::string>& notes) const {
  for (const CLI::Option* option : physics_) {
    if (option->count() > 0)
      throw InputError(option->get_name() +
                       " cannot change a stored result: give an input, with --restart");
  }
  Deck deck;
  deck.calculation = std::move(calculation);
  for (const auto& change : changes_) change(deck);
  if (!deck.output.empty() || !deck.restart.empty())
    notes.emplace_back(
        "warning: the ground state is a stored one, so --output and --restart are not used");
  calculation = std::move(deck.calculation);
  return deck.solver;
}

}  // namespace orthowave::cli
