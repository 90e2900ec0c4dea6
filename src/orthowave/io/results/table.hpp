// A CSV file with a row for each input of a batch, which a later batch goes on with.
#pragma once

#include <map>

#include "orthowave/ground_state/ground_state.hpp"
#include "orthowave/io/deck.hpp"

namespace orthowave::detail {

struct TableRow {
  std::string input;
  std::optional<int> frame = {};
  std::string error = {};                         ///< that kept it from running
  std::string json = {};                          ///< its whole result, if it was run just now
  std::map<std::string, std::string> cells = {};  ///< by their headings

  void describe(const Deck& deck, const GroundState& state);
  bool converged() const;
  std::optional<double> energy() const;
};

class ResultTable {
 public:
  /// Takes the rows of a file that is there already. Throws InputError if it is another kind of
  /// file. An empty path is no file.
  explicit ResultTable(const std::filesystem::path& path);

  /// Gives `row` its cells, if the table has it converged with the same fingerprint.
  bool recall(TableRow& row, const std::string& fingerprint) const;
  /// In place of any earlier row of the same input and frame.
  void put(const TableRow& row, const std::string& fingerprint);

  /// Whether a converged row has given way to another.
  bool has_replaced_results() const { return has_replaced_results_; }

  std::string text() const;

 private:
  using Cells = std::map<std::string, std::string>;

  std::vector<Cells> rows_;
  std::map<std::pair<std::string, std::string>, std::size_t> places_;  // by input and frame
  bool has_replaced_results_ = false;
};

std::string json_of(const std::vector<TableRow>& rows, bool converged,
                    const std::vector<std::string>& notes);

}  // namespace orthowave::detail
