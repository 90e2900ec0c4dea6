// ABINIT's files: the header that all share, and the GTH parameters of formats 2, 3 and 10.
#include <fmt/format.h>

#include <array>
#include <cmath>

#include "orthowave/io/pseudo/formats.hpp"
#include "orthowave/io/pseudo/gth_lines.hpp"
#include "orthowave/io/text/functional_names.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/elements.hpp"

namespace orthowave::detail {
namespace {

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
  if (l > 0) {
    const std::vector<double> k =
        numbers_from(lines, lines.words("the spin-orbit terms"), 0, 3, "the spin-orbit terms");
    channel.spin_orbit = Eigen::VectorXd::Map(k.data(), 3).asDiagonal();
  }
  for (Eigen::MatrixXd* matrix : {&channel.coupling, &channel.spin_orbit}) {
    if (matrix->size() == 0) continue;
    Eigen::MatrixXd& h = *matrix;
    h(0, 1) = h(1, 0) = ratios[l][0] * h(1, 1);
    h(0, 2) = h(2, 0) = ratios[l][1] * h(2, 2);
    h(1, 2) = h(2, 1) = ratios[l][2] * h(2, 2);
  }
  return channel;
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

Pseudopotential parse_abinit(std::string_view text, std::string_view file, PseudoEntry /*entry*/) {
  Lines lines(text, file);
  lines.line("the title");
  const Words charges = lines.words("zatom and zion", 2);
  AbinitHeader header{lines.integer(charges[0], "zatom", 1, element_count),
                      lines.number(charges[1], "zion")};
  header.third_line = lines.words("pspcod, pspxc and lmax", 3);
  header.format = lines.integer(header.third_line[0], "pspcod", 1, 99);
  if (header.format == 7 || header.format == 17) {
    lines.fail("this is a PAW dataset in ABINIT's format, which is not read: use one in UPF");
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

}  // namespace

const PseudoFormat abinit_format{looks_like_abinit, parse_abinit};

}  // namespace orthowave::detail
