// The parts of a UPF file that only ultrasoft and PAW potentials need.
#include "orthowave/io/pseudo/upf_tables.hpp"

#include <fmt/format.h>

#include "orthowave/io/limits.hpp"
#include "orthowave/io/text/text.hpp"

namespace orthowave::detail {
namespace {

using Eigen::ArrayXd;

constexpr int most_polynomial_terms = 40;
constexpr int most_multipoles = 15;

ArrayXd values_of(const UpfTag& tag, Eigen::Index count) {
  if (parse_logical(tag.attribute("is_null")) == true) return ArrayXd::Zero(count);
  Lines lines = tag.body();
  return read_upf_array(lines, count, "a radial function");
}

void skip_tag_line(Lines& lines, std::string_view tag) {
  if (lowercase(lines.words(tag)[0]) != lowercase(tag))
    lines.fail(fmt::format("{} is expected here", tag));
}

ArrayXd read_upf1_inner_radii(Lines& lines) {
  skip_tag_line(lines, "<PP_RINNER>");
  std::vector<double> radii;
  for (Words words; (words = lines.words("</PP_RINNER>")).size() > 1;)
    radii.push_back(lines.number(words[1], "rinner"));
  return ArrayXd::Map(radii.data(), std::ssize(radii));
}

}  // namespace

ArrayXd numbers_in(const UpfTag& parent, std::string_view name, Eigen::Index count) {
  Lines lines = parent.require(name).body();
  return read_upf_array(lines, count, name);
}

void read_upf1_augmentation(const UpfTag& root, UpfTables& tables) {
  const Eigen::Index points = tables.radius.size();
  const auto count = static_cast<int>(tables.projectors.size());
  Lines lines = root.require("PP_QIJ").body();
  const int terms = lines.integer(lines.words("nqf")[0], "nqf", 0, most_polynomial_terms);
  InnerPolynomials inner;
  if (terms > 0) inner.radii = read_upf1_inner_radii(lines);
  tables.integrals.setZero(count, count);
  for (int i = 0; i < count; ++i) {
    for (int j = i; j < count; ++j) {
      const Words pair = lines.words("the indices of two projectors", 2);
      lines.integer(pair[0], "the first projector's index", i + 1, i + 1);
      lines.integer(pair[1], "the second projector's index", j + 1, j + 1);
      tables.integrals(i, j) = lines.number(lines.words("Q_int")[0], "Q_int");
      const ArrayXd charge = read_upf_array(lines, points, "PP_QIJ");
      if (terms > 0) {
        skip_tag_line(lines, "<PP_QFCOEF>");
        inner.coefficients = read_upf_array(lines, terms * inner.radii.size(), "PP_QFCOEF")
                                 .reshaped(terms, inner.radii.size());
        skip_tag_line(lines, "</PP_QFCOEF>");
      }
      tables.set_charges(i, j, charge, inner);
    }
  }

  tables.density = numbers_in(root, "PP_RHOATOM", points);
}

void read_upf2_augmentation(const UpfTag& root, UpfTables& tables) {
  const Eigen::Index points = tables.radius.size();
  const auto count = static_cast<int>(tables.projectors.size());
  const UpfTag block = root.require("PP_AUGMENTATION");
  const Lines place = block.body();
  tables.integrals = numbers_in(block, "PP_Q", count * count).reshaped(count, count);

  const int terms = place.integer(block.attribute("nqf"), "nqf", 0, most_polynomial_terms);
  InnerPolynomials inner;
  Eigen::ArrayXXd polynomials(0, count * count);
  if (terms > 0) {
    const int multipoles = place.integer(block.attribute("nqlc"), "nqlc", 1, most_multipoles);
    inner.radii = numbers_in(block, "PP_RINNER", multipoles);
    polynomials = numbers_in(block, "PP_QFCOEF", terms * multipoles * count * count)
                      .reshaped(terms * multipoles, count * count);
  }

  const bool depends_on_l = parse_logical(block.attribute("q_with_l")).value_or(false);
  TagSeries charges(block, depends_on_l ? "PP_QIJL" : "PP_QIJ");
  for (int i = 0; i < count; ++i) {
    for (int j = i; j < count; ++j) {
      if (depends_on_l) {
        for (const int l : multipoles_of(tables.projectors[i], tables.projectors[j]))
          tables.charges[{i, j, l}] =
              values_of(charges.next(fmt::format("{}.{}.{}", i + 1, j + 1, l)), points);
      } else {
        inner.coefficients = polynomials.col(i + count * j).reshaped(terms, inner.radii.size());
        tables.set_charges(
            i, j, values_of(charges.next(fmt::format("{}.{}", i + 1, j + 1)), points), inner);
      }
    }
  }

  tables.density = numbers_in(root, "PP_RHOATOM", points);
}

void read_upf_sphere(const UpfTag& root, UpfTables& tables) {
  const auto points = static_cast<int>(tables.radius.size());
  const Eigen::Index count = std::ssize(tables.projectors);
  const UpfTag charges = root.require("PP_AUGMENTATION"), paw = root.require("PP_PAW");
  const int inside =
      charges.body().integer(charges.attribute("cutoff_r_index"), "cutoff_r_index", 5, points);
  const auto partial_waves = [&](std::string_view name) {
    TagSeries series(root.require("PP_FULL_WFC"), name);
    Eigen::ArrayXXd waves(inside, count);
    for (Eigen::Index i = 0; i < count; ++i)
      waves.col(i) = values_of(series.next(std::to_string(i + 1)), inside);
    return waves;
  };
  PawSphere& sphere = tables.sphere.emplace();
  sphere.true_waves = partial_waves("PP_AEWFC");
  sphere.smooth_waves = partial_waves("PP_PSWFC");
  if (std::ranges::count(tables.momenta, 0) < std::ssize(tables.momenta))
    sphere.small_waves = partial_waves("PP_AEWFC_REL");
  sphere.true_core = numbers_in(paw, "PP_AE_NLCC", points);
  sphere.occupations = numbers_in(paw, "PP_OCCUPATIONS", count);
}

}  // namespace orthowave::detail
