// Flags that several subcommands share. A flag that is given wins over the deck.
#pragma once

#include <CLI/CLI.hpp>
#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "orthowave/io/deck.hpp"

namespace orthowave::cli {

class DeckFlags {
 public:
  /// Adds the flags that choose a solver, --json and --report.
  explicit DeckFlags(CLI::App& command);
  DeckFlags(const DeckFlags&) = delete;
  DeckFlags& operator=(const DeckFlags&) = delete;

  /// Adds the flags that say what is computed, from --ecut to --pseudo.
  void add_physics();

  /// Adds --output, --restart and --checkpoint-interval.
  void add_files();
  /// Adds an option whose value `apply(deck, value)` puts into the deck.
  template <class T, class Apply>
  CLI::Option* add(const std::string& name, const std::string& help, Apply apply) {
    return command_.add_option_function<T>(
        name,
        [this, apply](const T& value) {
          changes_.push_back([=](Deck& deck) { apply(deck, value); });
        },
        help);
  }

  void add_switch(const std::string& name, const std::string& help, void (*apply)(Deck&));
  /// A switch that may have a word after =, and else has "true".
  void add_word_switch(const std::string& name, const std::string& help,
                       void (*apply)(Deck&, const std::string&));

  Deck read(const std::filesystem::path& path) const;

  /// For a calculation from a result file, whose physics is settled. Returns the solver's options.
  SolverOptions apply_to_stored(Calculation& calculation, std::vector<std::string>& notes) const;

  bool json = false;
  std::string report;
  double checkpoint_interval = 60;

 private:
  template <class Choice>
  void add_choice(const std::string& name, const std::string& help, Choice SolverOptions::*member);

  CLI::Option* add_energy(const std::string& name, const std::string& help,
                          std::optional<double>& value);

  CLI::App& command_;
  std::vector<std::function<void(Deck&)>> changes_;
  DeckOverrides overrides_;
  std::vector<const CLI::Option*> physics_;
};

}  // namespace orthowave::cli
