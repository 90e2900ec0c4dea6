#include "orthowave/io/pseudo/gth_lines.hpp"

#include <fmt/format.h>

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
  const Words heading = lines.words("the nonlocal part");
  with_spin_orbit |= heading.size() > 1 && lowercase(heading[1]) == "soc";
  std::vector<GthChannel> channels(lines.integer(heading[0], "the number of channels", 0, 4));
  for (GthChannel& channel : channels) {
    const GaussianSeries first_row = read_counted_series(lines, "a nonlocal channel");
    const int count = static_cast<int>(first_row.coefficients.size());
    const auto triangle = [&](std::string_view what, bool has_begun) {
      Eigen::MatrixXd matrix(count, count);
      for (int i = 0; i < count; ++i) {
        const auto row = i == 0 && has_begun
                             ? first_row.coefficients
                             : numbers_from(lines, lines.words(what), 0, count - i, what);
        for (int j = i; j < count; ++j) matrix(i, j) = matrix(j, i) = row[j - i];
      }
      return matrix;
    };
    channel = {first_row.radius, triangle("a row of h", true)};
    if (with_spin_orbit && &channel != &channels.front())
      channel.spin_orbit = triangle("the spin-orbit terms", false);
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
