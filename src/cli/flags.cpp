#include "cli/flags.hpp"

#include "orthowave/io/decks/deck_draft.hpp"
#include "orthowave/io/limits.hpp"
#include "orthowave/io/names.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/notes.hpp"

#include <fmt/format.h>
#include <cmath>

namespace orthowave::cli {

namespace {

std::string flag_of(std::string_view key) {
  std::string name = "--" + std::string(key);
  std::ranges::replace(name, '_', '-');
  return name;
}

/// An option for values of type T, which it puts into `member`.
template <class T>
CLI::Option* add_option(CLI::App& command, const detail::Setting& setting, auto& member) {
  const std::string name = flag_of(setting.key), help(setting.help);
  const auto parsed = [&](std::string_view spelling, auto parse) {
    const auto take = [&member, parse, error = fmt::format("{} needs {}", name, spelling)](
                          const std::string& word) {
      const std::optional<T> value = parse(word);
      if (!value) throw InputError(error);
      member = *value;
    };
    return command.add_option_function<std::string>(name, take, help);
  };
  if constexpr (std::is_same_v<T, bool>) {
    return command.add_flag(name, member, help);
  } else if constexpr (NamedChoice<T>) {
    return parsed("one of " + list_names<T>(), from_string<T>)
        ->type_name("{" + list_names<T>() + "}");
  } else if constexpr (std::is_same_v<T, double>) {
    if (setting.unit.parse) return parsed(setting.unit.spelling, setting.unit.parse);
    return command.add_option_function<T>(
        name, [&member, size = setting.unit.size](T value) { member = size * value; }, help);
  } else if constexpr (std::is_same_v<T, Vector3>) {
    return command.add_option_function<std::array<double, 3>>(
        name, [&member](const auto& xyz) { member = Vector3(xyz.data()); }, help);
  } else {
    return command.add_option(name, member, help);
  }
}

}  // namespace

CLI::Option* DeckFlags::add(const detail::Setting& setting) {
  CLI::Option* option = nullptr;
  const auto take_multiplicity = [this](const std::string& word) {
    overrides_.find_multiplicity = detail::lowercase(word) == "auto";
    const double number = detail::parse_number(word).value_or(0);
    if (number >= 1 && number <= limits::bands && number == std::floor(number))
      overrides_.multiplicity = static_cast<int>(number);
    else if (!overrides_.find_multiplicity)
      throw InputError("--multiplicity needs a whole number from 1, or auto");
  };
  if (setting.key == "multiplicity")
    return command_.add_option_function<std::string>("--multiplicity", take_multiplicity,
                                                     std::string(setting.help));
  detail::visit_place(setting.override.index() > 0 ? setting.override : setting.place,
                      [&]<class T>(auto& member, const T& /*sample*/) {
                        option = add_option<T>(command_, setting, member);
                      });
  if (setting.key == "ecut" || setting.key == "width")
    option->each([&lacks_unit = setting.key == "ecut"
                                    ? overrides_.ecut_lacks_unit
                                    : overrides_.width_lacks_unit](const std::string& word) {
      lacks_unit = detail::parse_number(detail::trim(word)).has_value();
    });
  if (setting.key == "hubbard") option->delimiter(',')->join(',');
  return option;
}

void DeckFlags::add(std::string_view key) {
  for (const detail::Section& section : table_) {
    for (const detail::Setting& setting : section.settings) {
      if (setting.key == key) added_.emplace_back(key, add(setting));
    }
  }
}

void DeckFlags::apply_changes(Deck& deck) const {
  DeckOverrides none;
  for (std::size_t s = 0; const detail::Section& section : detail::settings_of(deck, none)) {
    for (std::size_t i = 0; i < section.settings.size(); ++i) {
      const auto is_given = [&](const auto& flag) {
        return flag.first == section.settings[i].key && flag.second->count() > 0;
      };
      if (std::ranges::any_of(added_, is_given))
        detail::copy_value(table_[s].settings[i].place, section.settings[i].place);
    }
    ++s;
  }
  for (const auto& change : changes_) change(deck);
}

DeckFlags::DeckFlags(CLI::App& command) : command_(command) {
  for (const detail::Section& section : table_) {
    for (const detail::Setting& setting : section.settings) {
      // The others are for some commands only, as they are not for ASE.
      if (section.name == "solver" && setting.is_ase_keyword && !setting.help.empty())
        add(setting.key);
    }
  }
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

void DeckFlags::add_physics() {
  for (const detail::Section& section : table_) {
    for (const detail::Setting& setting : section.settings) {
      if (setting.override.index() > 0 && !command_.get_option_no_throw(flag_of(setting.key)))
        physics_.push_back(add(setting));
    }
  }
  physics_.push_back(command_.add_option("--pseudo", overrides_.pseudo,
                                         "The folder of a family of pseudopotentials, nlcc or gth. "
                                         "Default: $ORTHOWAVE_PSEUDO, else nlcc"));
  for (CLI::Option* option : physics_) option->group("What is computed");
}

void DeckFlags::add_files() {
  add("output");
  add("restart");
  command_.add_option("--checkpoint-interval", checkpoint_interval, "Seconds between checkpoints")
      ->capture_default_str();
}

void DeckFlags::add_word_switch(const std::string& name, const std::string& help,
                                void (*apply)(Deck&, const std::string&)) {
  command_.add_flag(name, help)->each([this, apply](const std::string& word) {
    changes_.emplace_back([=](Deck& deck) { apply(deck, word); });
  });
}

bool DeckFlags::has(const std::string& flag) const {
  const CLI::Option* option = command_.get_option_no_throw(flag);
  return option != nullptr && option->count() > 0;
}

void DeckFlags::share_cutoffs(const Deck& deck) { detail::share_cutoffs(deck, overrides_); }

Deck DeckFlags::read(const std::filesystem::path& path) const {
  Deck deck = read_deck(path, overrides_);
  apply_changes(deck);
  return deck;
}

Deck DeckFlags::read(const detail::InputFrames& frames, int frame) const {
  Deck deck = frames.read(frame, overrides_);
  apply_changes(deck);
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
  apply_changes(deck);
  if (!deck.output.empty() || !deck.restart.empty())
    notes.push_back(detail::warning(
        "the ground state is a stored one, so --output and --restart are not used"));
  calculation = std::move(deck.calculation);
  return deck.solver;
}

}  // namespace orthowave::cli
