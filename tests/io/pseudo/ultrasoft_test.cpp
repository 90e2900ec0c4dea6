// One toy atom in every format with augmentation charges. It has a p projector r·exp(−r²) with
// D = 0.5 rydberg, and Q = 0.2·exp(−r²), on the mesh r = exp(0.4·i − 2).
#include <cmath>

#include "io/reader_support.hpp"
#include "orthowave/io/pseudopotentials.hpp"
#include "orthowave/io/text/text.hpp"

using namespace orthowave;
using namespace reader_test;

TEST_CASE("all formats give the toy atom's augmentation charges") {
  const std::string name = GENERATE("toy1.upf", "toy2.upf", "toy.van", "toy.rrkj3");
  CAPTURE(name);
  const Pseudopotential pseudo = read_pseudopotential(data / "ultrasoft" / name);
  CHECK(pseudo.element == 1);
  CHECK(pseudo.functional == "pbe");
  CHECK(pseudo.coupling(0, 0) == Approx(0.25));
  CHECK(pseudo.projectors.at(0).at(1) == Approx(std::exp(-1)));
  CHECK(pseudo.orbitals.at(0).occupation == 1);
  CHECK(pseudo.sphere.has_value() == (name == "toy2.upf"));
  REQUIRE(pseudo.charges.size() == 2);
  CHECK(pseudo.charges[1].radial.l == 2);
  CHECK(pseudo.charges[1].radial.at(1) == Approx(0.2 * std::exp(-1)));
  const double r2 = std::exp(-4);  // inside rinner, which RRKJ3 lacks
  CHECK(pseudo.charges[1].radial.value[0] ==
        Approx(name == "toy.rrkj3" ? 0.2 * std::exp(-r2) : r2 * (1.5 - 2 * r2)));
}

TEST_CASE("damaged and inconsistent ultrasoft files are refused with the reason") {
  const auto parse = [](const std::string& text) { return parse_pseudopotential(text, "f"); };
  check_refusals(
      detail::read_text(data / "ultrasoft/toy2.upf"), parse,
      {{"<PP_Q> 0.", "<PP_Q> 1.", "inconsistent: the augmentation charge of projectors 1 and 1"},
       {"cutoff_r_index=\"9\"", "cutoff_r_index=\"6\"", "but the partial waves differ by"},
       {"q_with_l=\"F\"", "q_with_l=\"T\"", "<PP_QIJL.1.1.0> is missing"},
       {"nqf=\"2\"", "nqf=\"3\"", "ends before PP_QFCOEF"},
       {"<PP_PAW>", "<PP_PAWS>", "<PP_PAW> is missing"}});
  check_refusals(detail::read_text(data / "ultrasoft/toy1.upf"), parse,
                 {{"US Ultra", "PAW Ultra", "from UPF 2 alone"},
                  {"1 1 1 i j", "1 2 1 i j", "second projector's index"}});
  check_refusals(detail::read_text(data / "ultrasoft/toy.van"), parse,
                 {{"    7    3", "    5    3", "from version 6 on"}});
  CHECK_THAT(refusal([&] { parse("<paw_dataset>"); }), Catch::Contains("PAW-XML"));
}

TEST_CASE("ecutrho comes from the deck, the family's hints or the file") {
  const Folder folder;
  folder.write("H.upf", detail::read_text(data / "ultrasoft/toy1.upf"));
  const auto deck = [&](const std::string& basis) {
    return read_deck(folder.write(
        "deck.toml", "system = {atoms = 'H 0 0 0'}\npseudopotentials = {H = 'H.upf'}\n" + basis));
  };
  CHECK(deck("").calculation.basis.ecut == 15);
  CHECK(deck("").calculation.basis.ecutrho == 100);
  CHECK(deck("basis = {ecut = 30}").calculation.basis.ecutrho == 120);
  CHECK_THAT(notes_of(deck("basis = {ecut = 10, ecutrho = 40}")),
             Catch::Contains("too low for the augmentation"));
  folder.write("sssp.json", R"({"H": {"filename": "H.upf", "cutoff_wfc": 60, "cutoff_rho": 480}})");
  CHECK(deck("").calculation.basis.ecutrho == 240);
}

TEST_CASE("an advised cutoff must make sense") {
  const std::string toy = detail::read_text(data / "ultrasoft" / "toy2.upf");
  CHECK(parse_pseudopotential(toy, "f").suggested_cutoff == 15);
  const std::string unadvised = replaced(toy, R"(wfc_cutoff="30" rho_cutoff="200")", "");
  for (const std::string& text :
       {replaced(toy, "\"30\"", "\"780\""), replaced(unadvised, "3.33100369335E-02", "50")}) {
    const Pseudopotential pseudo = parse_pseudopotential(text, "f");
    CHECK((pseudo.suggested_cutoff >= 10 && pseudo.suggested_cutoff <= 100));
    CHECK(pseudo.suggested_density_cutoff <= 800);
  }
}
