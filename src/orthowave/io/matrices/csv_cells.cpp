#include "orthowave/io/matrices/csv_cells.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave::detail {
namespace {

/// Of the marks that occur outside quotes on most lines, the one least likely to be part of a cell.
char guess_separator(std::string_view text) {
  constexpr std::string_view candidates = ";\t|,";
  std::array<int, candidates.size()> lines_with{};
  std::array<bool, candidates.size()> seen{};
  int lines = 0;
  bool quoted = false, blank = true;
  for (const char c : trim(text)) {
    if (c == '"') quoted = !quoted;
    if (quoted) continue;
    if (c == '\n') {
      seen = {};
      blank = true;
      if (lines == 100) break;
    } else if (blank && c != ' ') {
      blank = false;
      ++lines;
    }
    const std::size_t i = candidates.find(c);
    if (i != std::string_view::npos && !std::exchange(seen[i], true)) ++lines_with[i];
  }
  for (std::size_t i = 0; i < candidates.size(); ++i) {
    if (lines_with[i] > 0 && 2 * lines_with[i] >= lines) return candidates[i];
  }
  return ' ';
}

class CsvScanner {
 public:
  CsvScanner(std::string_view text, std::string_view file) : rest_(text), file_(file) {}

  CsvTable table(std::size_t limit, std::optional<char> separator) {
    if (rest_.starts_with("sep=") && rest_.size() > 5 && rest_[5] == '\n' &&
        rest_[4] != '\n') {  // Excel's hint
      separator_ = rest_[4];
      advance(6);
    } else {
      separator_ = separator ? *separator : guess_separator(rest_);
    }
    CsvTable table{separator_, {}};
    while (!rest_.empty()) {
      const std::string_view line = rest_.substr(0, rest_.find('\n'));
      if (line.find_first_not_of(' ') == std::string_view::npos || line.starts_with("# ")) {
        advance(line.size() + 1);
        continue;
      }
      if (table.rows.size() == limit) fail("there are more rows than the limit for a matrix");
      table.rows.push_back(row(limit));
    }
    return table;
  }

 private:
  [[noreturn]] void fail(std::string_view cause) const {
    throw InputError(fmt::format("{}:{}: {}", file_, line_, cause));
  }

  std::string_view advance(std::size_t count) {
    const std::string_view passed = rest_.substr(0, count);
    line_ += static_cast<int>(std::ranges::count(passed, '\n'));
    rest_.remove_prefix(passed.size());
    return passed;
  }

  void skip_blanks() { advance(rest_.find_first_not_of(separator_ == '\t' ? " " : " \t")); }

  std::string_view cell() {
    skip_blanks();
    if (!rest_.starts_with('"')) {
      const std::array<char, 3> ends = {'\n', separator_, separator_ == ' ' ? '\t' : '\n'};
      return trim(advance(rest_.find_first_of({ends.data(), ends.size()})));
    }
    std::size_t close = rest_.find('"', 1);
    while (close != std::string_view::npos && rest_.substr(close).starts_with("\"\""))
      close = rest_.find('"', close + 2);
    if (close == std::string_view::npos) fail("a quotation mark is never closed");
    return trim(advance(close + 1).substr(1, close - 1));
  }

  CsvRow row(std::size_t limit) {
    CsvRow row{line_, {}};
    while (true) {
      if (row.cells.size() == limit) fail("there are more columns than the limit for a matrix");
      row.cells.push_back(cell());
      skip_blanks();
      if (rest_.empty() || rest_.front() == '\n') break;
      if (separator_ == ' ') continue;
      if (rest_.front() != separator_)
        fail(fmt::format("cell {} goes on after its closing quotation mark", row.cells.size()));
      advance(1);
    }
    advance(1);
    return row;
  }

  std::string_view rest_;
  std::string_view file_;
  char separator_ = ',';
  int line_ = 1;
};

}  // namespace

CsvTable split_csv(std::string_view text, std::string_view file, std::size_t limit,
                   std::optional<char> separator) {
  return CsvScanner(text, file).table(limit, separator);
}

bool is_missing_cell(std::string_view cell) {
  constexpr std::array<std::string_view, 10> spellings = {"",    "na",   "n/a",  "#n/a", "<na>",
                                                          "nan", "null", "none", "-",    "."};
  return cell.size() <= 4 && std::ranges::count(spellings, lowercase(cell)) > 0;
}

std::optional<double> cell_number(std::string_view cell) {
  if (const auto plain = parse_number(cell)) return plain;
  const bool percent = cell.ends_with('%');
  std::string word(trim(cell.substr(0, cell.size() - (percent ? 1 : 0))));
  constexpr std::string_view typographic_minus = "−";
  if (word.starts_with(typographic_minus)) word.replace(0, typographic_minus.size(), "-");
  std::ranges::replace(word, ',', '.');
  const auto number = parse_number(word);
  return number && percent ? *number / 100 : number;
}

std::string cell_text(std::string_view cell) {
  std::string text;
  for (std::size_t i = 0; i < cell.size(); i += cell.substr(i).starts_with("\"\"") ? 2 : 1)
    text += cell[i];
  return text;
}

}  // namespace orthowave::detail
