#include "orthowave/io/pseudo/gth_lines.hpp"

#include <fmt/core.h>

#include "orthowave/structure/error.hpp"

namespace orthowave::detail {

std::vector<double> numbers_from(const Lines& lines, const Words& words, std::size_t first,
                                 std::size_t count, std::string_view what) {
  if (words.size() < first + count)
    lines.fail(fmt::format("expected {} numbers for {}", count, what));
  std::vector<double> numbers;
  for (std::size_t i = 0; i < count; ++i) numbers.push_back(lines.number(words[first + i], what));
  return numbers;
}

GaussianSeries read_counted_series(Lines& lines, std::string_view what) {
  const Words words = lines.words(what, 2);
  const int count = lines.integer(words[1], "the number of coefficients", 0, 4);
  return {lines.number(words[0], what), numbers_from(lines, words, 2, count, what)};
}

std::vector<GthChannel> read_counted_channels(Lines& lines, bool with_spin_orbit) {
  std::vector<GthChannel> channels(
      lines.integer(lines.words("the nonlocal part")[0], "the number of channels", 0, 4));
  for (GthChannel& channel : channels) {
    const GaussianSeries first_row = read_counted_series(lines, "a nonlocal channel");
    const int count = static_cast<int>(first_row.coefficients.size());
    channel = {first_row.radius, Eigen::MatrixXd(count, count)};
    for (int i = 0; i < count; ++i) {
      const auto row =
          i == 0 ? first_row.coefficients
                 : numbers_from(lines, lines.words("a row of h"), 0, count - i, "a row of h");
      for (int j = i; j < count; ++j) channel.coupling(i, j) = channel.coupling(j, i) = row[j - i];
    }
    if (!with_spin_orbit || &channel == &channels.front()) continue;
    for (int i = 0; i < count; ++i) lines.words("the spin-orbit terms");
  }
  return channels;
}

Pseudopotential sampled(const Lines& lines, const GthParameters& parameters) {
  try {
    return gth_pseudopotential(parameters);
  } catch (const InputError& error) {
    lines.fail(error.what());
  }
}

}  // namespace orthowave::detail
