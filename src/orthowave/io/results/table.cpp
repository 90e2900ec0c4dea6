#include "orthowave/io/results/table.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>

#include "orthowave/io/decks/completion.hpp"
#include "orthowave/io/matrices/csv_cells.hpp"
#include "orthowave/io/names.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/notes.hpp"

namespace orthowave::detail {
namespace {

const std::vector<std::string> table_headings = {
    "input",  "frame",         "converged", "status",   "energy",        "formula",
    "charge", "magnetization", "gap",       "dipole",   "largest_force", "volume",
    "xc",     "ecut",          "seconds",   "messages", "fingerprint"};

/// A spreadsheet would take =x.xyz for a formula, and 1e5 or Mar.1 for a number or a date.
std::string name_as_text(const std::string& name) {
  const std::string extension = std::filesystem::path(name).extension();
  const bool is_safe =
      name.starts_with('/') || name.starts_with("./") || name.starts_with("../") ||
      (extension.size() > 1 && std::isalpha(static_cast<unsigned char>(extension[1])) != 0 &&
       std::isalpha(static_cast<unsigned char>(name[0])) != 0);
  return is_safe ? name : "./" + name;
}

std::string on_one_line(std::string text) {
  std::ranges::replace_if(
      text, [](char c) { return c == '\n' || c == '\r'; }, ' ');
  return text;
}

std::string quoted_cell(const std::string& text) {
  if (text.find_first_of(",;\"\t") == std::string::npos) return text;
  std::string cell = "\"";
  for (const char c : text) cell.append(c == '"' ? 2 : 1, c);
  return cell + '"';
}

std::pair<std::string, std::string> key_of(const TableRow& row) {
  return {on_one_line(name_as_text(row.input)), row.frame ? std::to_string(*row.frame) : ""};
}

}  // namespace

void TableRow::describe(const Deck& deck, const GroundState& state) {
  const auto fixed = [](double value, int digits) { return fmt::format("{:.{}f}", value, digits); };
  std::vector<std::string> warnings;
  std::ranges::copy_if(state.notes, std::back_inserter(warnings), is_warning);
  cells = {{"converged", state.converged() ? "true" : "false"},
           {"status", std::string(to_string(state.status))},
           {"energy", fixed(state.energy.total(), 9)},
           {"formula", formula_of(state.structure.atoms)},
           {"charge", fmt::format("{:g}", deck.calculation.electrons.charge)},
           {"magnetization", fixed(state.magnetization, 4)},
           {"gap", state.gap ? fixed(*state.gap, 4) : ""},
           {"dipole", state.dipole ? fixed(state.dipole->norm(), 5) : ""},
           {"largest_force", state.forces && state.forces->size() > 0
                                 ? fixed(state.forces->cwiseAbs().maxCoeff(), 7)
                                 : ""},
           {"volume", fixed(state.structure.cell.volume(), 3)},
           {"xc", name_of_functional(deck.calculation.model)},
           {"ecut", fmt::format("{:g}", state.ecut)},
           {"messages", fmt::format("{}", fmt::join(warnings, " | "))}};
}

bool TableRow::converged() const {
  return cells.contains("converged") && parse_logical(cells.at("converged")) == true;
}

std::optional<double> TableRow::energy() const {
  return cells.contains("energy") ? cell_number(cells.at("energy")) : std::nullopt;
}

ResultTable::ResultTable(const std::filesystem::path& path) {
  if (!std::filesystem::is_regular_file(path)) return;
  const std::string text = read_text(path);
  if (trim(text).empty()) return;
  // The headings tell what a spreadsheet has parted the cells by.
  const std::size_t heading = text.find(table_headings[0]);
  const std::size_t mark = text.find_first_not_of(
      '"', heading == std::string::npos ? heading : heading + table_headings[0].size());
  const CsvTable table =
      split_csv(text, path.string(), 10'000'000, mark == std::string::npos ? ',' : text[mark]);
  for (const CsvRow& row : table.rows) {
    const bool is_head = &row == table.rows.data();
    if (is_head ? !std::ranges::equal(row.cells, table_headings)
                : row.cells.size() != table_headings.size())
      throw InputError(
          fmt::format("{}:{}: these are not the columns of a table of results, and writing would "
                      "destroy them: choose another name",
                      path.string(), row.line));
    if (is_head) continue;
    Cells& cells = rows_.emplace_back();
    for (std::size_t c = 0; c < row.cells.size(); ++c)
      cells[table_headings[c]] = cell_text(row.cells[c]);
    if (const auto converged = parse_logical(cells["converged"]))
      cells["converged"] = *converged ? "true" : "false";
    places_.try_emplace({cells["input"], cells["frame"]}, rows_.size() - 1);
  }
}

bool ResultTable::recall(TableRow& row, const std::string& fingerprint) const {
  const auto place = places_.find(key_of(row));
  if (place == places_.end()) return false;
  const Cells& cells = rows_[place->second];
  if (cells.at("fingerprint") != fingerprint || cells.at("converged") != "true") return false;
  row.cells = cells;
  return true;
}

void ResultTable::put(const TableRow& row, const std::string& fingerprint) {
  Cells cells = row.cells;
  if (!row.error.empty())
    cells = {{"converged", "false"}, {"status", "bad-input"}, {"messages", "error: " + row.error}};
  std::tie(cells["input"], cells["frame"]) = key_of(row);
  cells["fingerprint"] = fingerprint;
  for (const std::string& heading : table_headings) cells[heading] = on_one_line(cells[heading]);
  const std::size_t place = places_.try_emplace(key_of(row), rows_.size()).first->second;
  has_replaced_results_ |= place < rows_.size() && rows_[place].at("converged") == "true";
  (place < rows_.size() ? rows_[place] : rows_.emplace_back()) = std::move(cells);
}

std::string ResultTable::text() const {
  std::string text = fmt::format("{}\n", fmt::join(table_headings, ","));
  for (const Cells& cells : rows_) {
    for (const std::string& heading : table_headings)
      text.append(quoted_cell(cells.at(heading))) +=
          &heading == &table_headings.back() ? '\n' : ',';
  }
  // Excel needs a byte-order mark to read a name as UTF-8, and other readers trip over one.
  const auto is_plain = [](const Cells& cells) {
    return std::ranges::all_of(cells.at("input"), [](unsigned char c) { return c < 128; });
  };
  return std::ranges::all_of(rows_, is_plain) ? text : "\xEF\xBB\xBF" + text;
}

}  // namespace orthowave::detail
