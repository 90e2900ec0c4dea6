// Flags that several subcommands share. A flag that is given wins over the deck.
#pragma once

#include <CLI/CLI.hpp>
#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "orthowave/io/decks/deck_draft.hpp"
#include "orthowave/io/decks/settings.hpp"

namespace orthowave::cli {

class DeckFlags {
 public:
  /// Adds the flags that choose a solver, --json and --report.
  explicit DeckFlags(CLI::App& command);
  DeckFlags(const DeckFlags&) = delete;
  DeckFlags& operator=(const DeckFlags&) = delete;

  /// Adds the flags that say what is computed, from --ecut to --pseudo, but for those that the
  /// command has already.
  void add_physics();

  /// Adds --output, --restart and --checkpoint-interval.
  void add_files();
  /// Adds the flag of the setting with this key.
  void add(std::string_view key);

  /// A switch that may have a word after =, and else has "true".
  void add_word_switch(const std::string& name, const std::string& help,
                       void (*apply)(Deck&, const std::string&));

  /// Whether the command has this flag, and it is given.
  bool has(const std::string& flag) const;

  Deck read(const std::filesystem::path& path) const;
  Deck read(const detail::InputFrames& frames, int frame) const;
  /// From now on, a cutoff that is chosen is no lower than this deck's.
  void share_cutoffs(const Deck& deck);

  /// The two halves of that: what acts before the defaults are chosen, and what acts after.
  const DeckOverrides& overrides() const { return overrides_; }
  void apply_changes(Deck& deck) const;
  const Deck& given() const { return given_; }

  /// For a calculation from a result file, whose physics is settled. Returns the solver's options.
  SolverOptions apply_to_stored(Calculation& calculation, std::vector<std::string>& notes) const;

  bool json = false;
  std::string report;
  double checkpoint_interval = 60;

 private:
  CLI::Option* add(const detail::Setting& setting);

  CLI::App& command_;
  std::vector<std::function<void(Deck&)>> changes_;
  Deck given_;  // holds the values of the flags that act on a complete deck
  DeckOverrides overrides_;
  std::vector<detail::Section> table_ = detail::settings_of(given_, overrides_);
  std::vector<std::pair<std::string_view, const CLI::Option*>> added_;
  std::vector<CLI::Option*> physics_;
};

}  // namespace orthowave::cli
