// GTH parameters as CP2K and ABINIT lay them out, and the header of every ABINIT file.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "orthowave/io/detail/functional_names.hpp"
#include "orthowave/io/detail/pseudo_formats.hpp"
#include "orthowave/io/detail/text.hpp"
#include "orthowave/pseudo/gth.hpp"
#include "orthowave/structure/elements.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

/// `count` numbers from `words[first]` on. Labels may follow them.
std::vector<double> numbers_from(const Lines& lines, const Words& words, std::size_t first,
                                 std::size_t count, std::string_view what) {
  if (words.size() < first + count)
    lines.fail(fmt::format("expected {} numbers for {}", count, what));
  std::vector<double> numbers;
  for (std::size_t i = 0; i < count; ++i) numbers.push_back(lines.number(words[first + i], what));
  return numbers;
}

/// "radius count c₁ c₂ …"
GaussianSeries read_counted_series(Lines& lines, std::string_view what) {
  const Words words = lines.words(what, 2);
  const int count = lines.integer(words[1], "the number of coefficients", 0, 4);
  return {lines.number(words[0], what), numbers_from(lines, words, 2, count, what)};
}

/// "radius count h₁₁ h₁₂ …", then the other rows of the upper triangle. ABINIT follows each
/// channel but s with a triangle of spin-orbit terms.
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

/// "radius c₁ … c_count"
GaussianSeries read_fixed_series(Lines& lines, std::size_t count, std::string_view what) {
  const std::vector<double> numbers = numbers_from(lines, lines.words(what), 0, count + 1, what);
  return {numbers[0], {numbers.begin() + 1, numbers.end()}};
}

GthChannel read_diagonal_channel(Lines& lines, int count) {
  const GaussianSeries diagonal = read_fixed_series(lines, count, "a radius and the diagonal of h");
  return {diagonal.radius, Eigen::VectorXd::Map(diagonal.coefficients.data(), count).asDiagonal()};
}

/// The off-diagonal couplings follow from the diagonal: Phys. Rev. B 58, 3641, (20)–(28).
GthChannel read_hgh_channel(Lines& lines, int l) {
  using std::sqrt;
  const std::array<std::array<double, 3>, 4> ratios = {{
      {-sqrt(3.0 / 5) / 2, sqrt(5.0 / 21) / 2, -sqrt(100.0 / 63) / 2},
      {-sqrt(5.0 / 7) / 2, sqrt(35.0 / 11) / 6, -14 / sqrt(11.0) / 6},
      {-sqrt(7.0 / 9) / 2, sqrt(63.0 / 143) / 2, -9 / sqrt(143.0)},
      {0, 0, 0},
  }};
  GthChannel channel = read_diagonal_channel(lines, 3);
  Eigen::MatrixXd& h = channel.coupling;
  h(0, 1) = h(1, 0) = ratios[l][0] * h(1, 1);
  h(0, 2) = h(2, 0) = ratios[l][1] * h(2, 2);
  h(1, 2) = h(2, 1) = ratios[l][2] * h(2, 2);
  if (l > 0) lines.words("the spin-orbit terms");
  return channel;
}

Pseudopotential sampled(const Lines& lines, const GthParameters& parameters) {
  try {
    return gth_pseudopotential(parameters);
  } catch (const InputError& error) {
    lines.fail(error.what());
  }
}

Pseudopotential read_abinit_gth(Lines& lines, const AbinitHeader& header) {
  GthParameters gth{header.element, header.valence};
  if (header.format == 10) {
    gth.local = read_counted_series(lines, "the local part");
    gth.channels = read_counted_channels(lines, true);
  } else {
    gth.local = read_fixed_series(lines, 4, "rloc and c1 … c4");
    for (int l = 0; header.format == 2 && l < 2; ++l)
      gth.channels.push_back(read_diagonal_channel(lines, 2 - l));
    for (int l = 0; header.format == 3 && l <= header.max_l; ++l)
      gth.channels.push_back(read_hgh_channel(lines, l));
  }
  return sampled(lines, gth);
}

Pseudopotential read_cp2k_entry(Lines lines) {
  const Words title = lines.words("an element and a name", 2);
  GthParameters gth{*find_element(title[0])};
  for (const std::string_view word : lines.words("the valence electrons")) {
    gth.valence += lines.integer(word, "the valence electrons of one l", 0, element_count);
  }
  gth.local = read_counted_series(lines, "the local part");
  if (Lines ahead = lines; lowercase(ahead.words("the nonlocal part")[0]) == "nlcc") {
    lines.integer(lines.words("NLCC 1", 2)[1], "the number of core Gaussians", 1, 1);
    gth.core_density = read_counted_series(lines, "the core density");
    for (double& coefficient : gth.core_density.coefficients) coefficient /= 4 * pi;
  }
  gth.channels = read_counted_channels(lines, false);

  Pseudopotential pseudo = sampled(lines, gth);
  pseudo.source = title[1];
  std::string_view name = title[1];  // GTH-PBE-q4 or GTH-NLCC-PBE-q4
  while (pseudo.functional.empty() && !name.empty()) {
    const std::string part = lowercase(take_word(name, "-"));
    if (part != "gth" && part != "nlcc") pseudo.functional = functional_from_name(part);
  }
  return pseudo;
}

/// The element of a line such as "O GTH-PBE-q6".
std::optional<int> cp2k_title_element(std::string_view line) {
  const std::string_view symbol = take_word(line);
  if (symbol.size() > 2 || !lowercase(take_word(line).substr(0, 3)).starts_with("gth")) return {};
  return find_element(symbol);
}

}  // namespace

bool looks_like_cp2k(std::string_view text) {
  Lines lines(text, "", "#");
  std::string_view first;
  while (first.empty() && !lines.done()) first = trim(lines.line(""));
  return cp2k_title_element(first).has_value();
}

Pseudopotential parse_cp2k(std::string_view text, std::string_view file, int element,
                           std::string_view name) {
  const auto is_wanted = [&](std::string_view alias) {
    return lowercase(alias) == lowercase(name);
  };
  std::vector<Lines> matches;
  std::string offered;
  for (Lines lines(text, file, "#"); !lines.done();) {
    const Lines start = lines;
    std::string_view line;
    while (line.empty()) line = trim(lines.line("an entry"));
    const auto found = cp2k_title_element(line);
    if (!found || (element != 0 && *found != element)) continue;
    const Words title = lines.split(line);
    if (offered.size() < 300) offered.append(offered.empty() ? "" : ", ") += title[1];
    if (name.empty() || std::ranges::any_of(title, is_wanted)) matches.push_back(start);
  }
  // CP2K too takes the first entry of a name.
  if (matches.size() == 1 || (!matches.empty() && element != 0 && !name.empty())) {
    return read_cp2k_entry(matches.front());
  }
  const std::string_view symbol = element != 0 ? element_symbol(element) : "any element";
  if (offered.empty()) throw InputError(fmt::format("{}: there is no entry for {}", file, symbol));
  throw InputError(fmt::format(
      "{}: {} for {}: name one of {}", file,
      matches.empty() ? "there is no " + quote(name) : "several entries are", symbol, offered));
}

bool looks_like_abinit(std::string_view text) {
  Lines lines(text, "");
  for (const std::size_t count : {0, 3, 4}) {
    if (lines.done()) return false;
    std::string_view line = lines.line("");
    for (std::size_t i = 0; i < count; ++i) {
      const auto number = parse_number(take_word(line, " \t,"));
      if (!number || (i == 0 && *number < 1)) return false;
    }
  }
  return true;
}

Pseudopotential parse_abinit(std::string_view text, std::string_view file) {
  Lines lines(text, file);
  lines.line("the title");
  const Words charges = lines.words("zatom and zion", 2);
  AbinitHeader header{lines.integer(charges[0], "zatom", 1, element_count),
                      lines.number(charges[1], "zion")};
  header.third_line = lines.words("pspcod, pspxc and lmax", 3);
  header.format = lines.integer(header.third_line[0], "pspcod", 1, 99);
  if (header.format == 7 || header.format == 17) {
    lines.fail(
        "this is a PAW dataset, which needs augmentation charges: use a norm-conserving file");
  }
  if (header.format != 2 && header.format != 3 && header.format != 8 && header.format != 10) {
    lines.fail(
        fmt::format("ABINIT's format {} is not read, only the separable formats 2, 3, 8 and 10: "
                    "use a psp8 or UPF file",
                    header.format));
  }
  const int ixc = lines.integer(header.third_line[1], "pspxc", -999'999, 999);
  header.max_l = lines.integer(header.third_line[2], "lmax", -1, 3);
  Pseudopotential pseudo =
      header.format == 8 ? parse_psp8(lines, header) : read_abinit_gth(lines, header);
  pseudo.functional = functional_from_ixc(ixc);
  return pseudo;
}

}  // namespace orthowave::detail
