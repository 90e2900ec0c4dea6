#include "orthowave/structure/elements.hpp"

#include "catch.hpp"

#include "orthowave/structure/error.hpp"
#include "orthowave/structure/units.hpp"

using namespace orthowave;

TEST_CASE("symbols and atomic numbers map to each other") {
  for (int element = 1; element <= element_count; ++element) {
    CHECK(find_element(element_symbol(element)) == element);
  }
  CHECK(find_element("fE") == 26);
  CHECK(find_element("Pt") == 78);
  CHECK_FALSE(find_element(""));
  CHECK_FALSE(find_element("Xx"));
  CHECK_THROWS_AS(element_symbol(0), InputError);
  CHECK_THROWS_AS(element_symbol(element_count + 1), InputError);
}

TEST_CASE("two carbon radii make a single bond") {
  CHECK(2 * covalent_radius(6) / units::angstrom == Approx(1.53).margin(0.02));
}
