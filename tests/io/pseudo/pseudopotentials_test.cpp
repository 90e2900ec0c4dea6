#include "orthowave/io/pseudopotentials.hpp"

#include <fmt/format.h>

#include <cmath>
#include <functional>

#include "io/reader_support.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/units.hpp"

using namespace orthowave;
using namespace reader_test;

namespace {

using Radial = std::function<double(double)>;

/// model.gth as formulas, with a core density.
double model_local(double r) {
  const double x = std::max(r, 1e-12) / 0.6;
  return -4 * std::erf(x / std::sqrt(2)) / (0.6 * x) + (-4 + 0.5 * x * x) * std::exp(-x * x / 2);
}
double model_core(double r) { return 0.25 * std::exp(-r * r / (2 * 0.8 * 0.8)); }
Radial model_projector_times_r(int l, int i, double s) {
  const double power = l + 2 * i + 1.5;
  return [=](double r) {
    return std::sqrt(2 / std::tgamma(power)) * std::pow(r, l + 2 * i + 1) / std::pow(s, power) *
           std::exp(-r * r / (2 * s * s));
  };
}

/// Tabulated on a logarithmic mesh.
std::string model_upf(int version, int points) {
  const auto table = [&](const Radial& f) {
    std::string text = "\n";
    for (int i = 0; i < points; ++i) text += fmt::format("{:.13E}\n", f(1e-4 * std::exp(0.02 * i)));
    return text;
  };
  const auto tag = [](const std::string& name, const std::string& body,
                      const std::string& attributes = "") {
    return fmt::format("<{0} {1}>{2}</{0}>\n", name, attributes, body);
  };
  std::string nonlocal;
  for (int n = 0; n < 3; ++n) {
    const std::string values = table(model_projector_times_r(n / 2, n % 2, n < 2 ? 0.5 : 0.7));
    nonlocal += version == 1
                    ? tag("PP_BETA", fmt::format("{} {}\n{}{}", n + 1, n / 2, points, values))
                    : tag(fmt::format("PP_BETA.{}", n + 1), values,
                          fmt::format("angular_momentum='{}'", n / 2));
  }
  nonlocal +=
      tag("PP_DIJ", fmt::format(fmt::runtime(version == 1 ? "4\n1 1 6\n1 2 {0}\n2 2 4\n3 3 2"
                                                          : "6 {0} 0 {0} 4 0 0 0 2"),
                                -std::sqrt(2.4)));
  const std::string header =
      version == 1
          ? tag("PP_HEADER",
                fmt::format("\n0\nSi\nNC\nT\nSLA PW PBE PBE PBE\n4\n0\n0 0\n1\n{}\n0 3\n", points))
          : tag("PP_HEADER", "",
                fmt::format("element='Si' core_correction='T' functional='PBE' z_valence='4' "
                            "mesh_size='{}' number_of_proj='3'",
                            points));
  return header + tag("PP_R", table([](double r) { return r; })) +
         tag("PP_RAB", table([](double r) { return 0.02 * r; })) +
         tag("PP_NLCC", table(model_core)) +
         tag("PP_LOCAL", table([](double r) { return 2 * model_local(r); })) +
         tag("PP_NONLOCAL", nonlocal);
}

/// The format has no off-diagonal couplings, so the s projectors are rotated to the eigenvectors.
std::string model_psp8(int points) {
  const auto table = [&](const std::vector<Radial>& columns) {
    std::string text;
    for (int i = 0; i < points; ++i) {
      text += fmt::format("\n{} {:.2f}", i + 1, 0.01 * i);
      for (const Radial& f : columns) text += fmt::format(" {:.13E}", f(0.01 * i));
    }
    return text + "\n";
  };
  const double angle = std::atan2(-std::sqrt(0.6), 0.5) / 2;
  const auto rotated = [](double by) -> Radial {
    return [=](double r) {
      return std::cos(by) * model_projector_times_r(0, 0, 0.5)(r) +
             std::sin(by) * model_projector_times_r(0, 1, 0.5)(r);
    };
  };
  return fmt::format("title\n14 4 0\n8 11 1 4 {} 0\n6 1 0\n2 1\n0\n0 {} {}", points,
                     2.5 + std::sqrt(0.85), 2.5 - std::sqrt(0.85)) +
         table({rotated(angle), rotated(angle + pi / 2)}) + "1 1" +
         table({model_projector_times_r(1, 0, 0.7)}) + "4" + table({model_local}) +
         table({[](double r) { return 4 * pi * model_core(r); }});
}

/// The local part, and the nonlocal part of each l between q and 1, however a file splits them.
Eigen::Vector3d matrix_elements(const Pseudopotential& pseudo, double q) {
  const double erf_part =
      -4 * pi * pseudo.valence / (q * q) * std::exp(-std::pow(q * pseudo.core_radius, 2) / 2);
  Eigen::Vector3d elements(erf_part + pseudo.short_range.transform(q), 0, 0);
  for (Eigen::Index i = 0; i < pseudo.coupling.rows(); ++i) {
    for (Eigen::Index j = 0; j < pseudo.coupling.rows(); ++j) {
      const RadialFunction& left = pseudo.projectors[i];
      elements[1 + left.l] +=
          left.transform(q) * pseudo.coupling(i, j) * pseudo.projectors[j].transform(1);
    }
  }
  return elements;
}

Pseudopotential silicon_of(const std::string& text) { return parse_pseudopotential(text, "f", 14); }
Pseudopotential hydrogen_of(const std::string& text) { return parse_pseudopotential(text, "f", 1); }

}  // namespace

TEST_CASE("one potential is the same in every layout") {
  const std::string cp2k = detail::read_text(data / "model.gth");
  const Pseudopotential reference = silicon_of(cp2k);
  const std::vector<std::string> layouts = {
      detail::read_text(data / "model.hgh"),
      detail::read_text(data / "model.khgh"),
      replaced(cp2k, "0.5\n", "0.5\nNLCC 1\n0.8 1 3.141592653589793\n"),
      model_upf(1, 640),
      model_upf(2, 641),
      model_psp8(600),
      model_psp8(601)};
  for (std::size_t layout = 0; layout < layouts.size(); ++layout) {
    const Pseudopotential pseudo = silicon_of(layouts[layout]);
    CHECK(pseudo.functional == "pbe");
    for (const double q : {0.3, 2.0, 6.0}) {
      CAPTURE(layout, q);
      CHECK((matrix_elements(pseudo, q) - matrix_elements(reference, q)).norm() < 1e-7);
      const double core =
          layout < 2 ? 0 : 0.25 * std::pow(2 * pi * 0.64, 1.5) * std::exp(-0.32 * q * q);
      CHECK(std::abs(pseudo.core_density.transform(q) - core) < 1e-7);
    }
  }
}

TEST_CASE("untidy files load, with their functionals") {
  CHECK(read_pseudopotential(data / "coarse1.upf").functional == "lda_x+lda_c_pw");
  CHECK(read_pseudopotential(data / "coarse2.upf").functional == "gga_x_pbe_sol+gga_c_pbe_sol");
  const Pseudopotential relativistic = read_pseudopotential(data / "coarse.psp8");
  CHECK(relativistic.functional == "lda");
  CHECK(relativistic.projectors.size() == 1);
  CHECK(relativistic.core_density.at(1) == Approx(0.0368 / (4 * pi)));
}

TEST_CASE("files that cannot be used are refused with the reason") {
  check_refusals(detail::read_text(data / "coarse2.upf"), hydrogen_of,
                 {{"\"NC\"", "\"USPP\"", "number_of_wfc"},
                  {".false.", ".true.", "<PP_SPIN_ORB> is missing"},
                  {"' H'", "'He'", "f: the file is for He, not H"},
                  {"mesh_size=\"8\"", "mesh_size=\"9\"", "ends before PP_R"},
                  {"mesh_size=\"8\"", "mesh_size=\"999999999\"", "from 8 to 100000"},
                  {"z_valence=\"1\"", "z_valence=\"0\"", "valence of 0"},
                  {"0.5000 1.0000", "0.5000 0.2000", "must rise"},
                  {"</PP_LOCAL>", "", "cut short"}});
  check_refusals(detail::read_text(data / "coarse.psp8"), hydrogen_of,
                 {{"8 2 1", "7 2 1", "f:3: this is a PAW"},
                  {"8 2 1", "6 2 1", "format 6 is not read"},
                  {"2 0.5", "2 0.6", "not uniform"},
                  {"1 0.5\n", "1 x\n", "f:17: expected a number"}});
  CHECK_THAT(refusal([] { hydrogen_of("hello"); }), Catch::Contains("not a pseudopotential"));
}

TEST_CASE("built-in potentials are chosen by name, with CP2K's default valence") {
  CHECK(builtin_pseudopotential(78).valence == 18);
  CHECK(builtin_pseudopotential(78, "gth-lda-Q10").source == "GTH-PADE-q10");
  CHECK(builtin_pseudopotential(8, "GTH-PBE").functional == "pbe");
  CHECK_THAT(refusal([] { builtin_pseudopotential(78, "GTH-PADE-q3"); }),
             Catch::Contains("GTH-PADE-q10, GTH-PADE-q18"));
}

TEST_CASE("a folder stands for a family") {
  const Folder folder;
  const std::string text = detail::read_text(data / "model.hgh");
  folder.write("14si.4.hgh", text);
  folder.write("Si.json", "{}");
  folder.write("Silver.hgh", text);
  CHECK(find_pseudopotential(folder.path, 14).valence == 4);
  CHECK_THAT(refusal([&] { find_pseudopotential(folder.path, 16); }),
             Catch::Contains("no usable file is named after S"));
  folder.write("Si_other.psp", text);
  CHECK_THAT(refusal([&] { find_pseudopotential(folder.path, 14); }),
             Catch::Contains("14si.4.hgh, Si_other.psp"));
}
