#include "cli/flags.hpp"

#include "orthowave/io/names.hpp"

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
  add_switch("--no-symmetry", "Compute all k-points, and leave the atoms as given",
             [](Deck& deck) { deck.calculation.basis.symmetry = Symmetry::none; });
  command.add_flag("--json", json, "Print one JSON object, and send progress to standard error");
  command.add_option("--report", report, "Write a self-contained HTML page with plots");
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

Deck DeckFlags::read(const std::filesystem::path& path) const {
  Deck deck = read_deck(path);
  for (const auto& change : changes_) change(deck);
  return deck;
}

}  // namespace orthowave::cli
