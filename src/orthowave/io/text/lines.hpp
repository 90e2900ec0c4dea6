// Reading line by line, with errors that say where.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace orthowave::detail {

using Words = std::vector<std::string_view>;

/// Takes the first word off `text`; empty when none is left.
std::string_view take_word(std::string_view& text, std::string_view separators = " \t\n");

/// Whether any line, without its blanks at either end, passes the test.
bool has_line(std::string_view text, bool (*test)(std::string_view line));

/// Whether `word` is one of the words of `list`.
bool lists_word(std::string_view list, std::string_view word);

/// Whether `word` starts with one of the words of `list`.
bool lists_start_of(std::string_view list, std::string_view word);

/// A cursor in a text that outlives it. Every failure is an InputError that starts "file:line:".
class Lines {
 public:
  /// Any character of `comment_marks` ends a line. `first_line` is the number of the text's first.
  Lines(std::string_view text, std::string_view file, std::string_view comment_marks = "",
        int first_line = 1);

  void set_comment_marks(std::string_view marks) { comment_marks_ = marks; }

  /// Whether only blank lines and comments are left.
  bool done() const;
  /// The next line, even if blank. `expected` describes it for when the text has ended.
  std::string_view line(std::string_view expected);
  /// The words of the next line that has any; there must be `at_least` of them.
  Words words(std::string_view expected, std::size_t at_least = 1);
  /// `count` numbers from as many lines as they take.
  std::vector<double> numbers(std::size_t count, std::string_view expected);

  /// Words are parted by blanks. A comma after a word is dropped.
  Words split(std::string_view line) const;
  double number(std::string_view word, std::string_view what) const;
  int integer(std::string_view word, std::string_view what, int low, int high) const;

  /// Blames the line last read.
  [[noreturn]] void fail(std::string_view cause) const;
  std::string place() const;

 private:
  std::string_view rest_;
  std::string_view file_;
  std::string_view comment_marks_;
  int line_number_;
};

}  // namespace orthowave::detail
