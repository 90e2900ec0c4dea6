#include "orthowave/io/text/text.hpp"

#include <zlib.h>

#include "io/reader_support.hpp"

using namespace orthowave;
using namespace reader_test;

TEST_CASE("numbers are read as C and Fortran write them") {
  for (const auto* word : {"150", "+150.", "1.5e2", "1.5D+02", ".15d3", "1.5+002"}) {
    CHECK(detail::parse_number(word) == 150);
  }
  CHECK(detail::parse_number("-1.5-100") == -1.5e-100);
  CHECK(detail::parse_number("1e-999") == 0);
  for (const auto* word :
       {"", "-", "+-1", "1,5", "1-2", "1.5x", "nan", "inf", "1e999", "0x10", "e5"}) {
    CHECK_FALSE(detail::parse_number(word));
  }
}

TEST_CASE("every usual encoding gives the same text") {
  using namespace std::string_literals;
  const auto bytes =
      GENERATE("\xC3\x85 -1\n"s, "\xEF\xBB\xBF\xC3\x85 -1\r\n"s, "\xC5 -1\r"s, "Å\u00A0\u22121\n"s,
               "\xFF\xFE\xC5\0 \0-\0\x31\0\r\0\n\0"s, "\0\xC5\0 \0-\0\x31\0\n"s);
  CHECK(detail::decode_text(bytes, "f") == "Å -1\n");
}

TEST_CASE("binary data is refused") {
  const std::string bytes("\x89HDF\0\0", 6);
  CHECK_THAT(refusal([&] { detail::decode_text(bytes, "f.h5"); }),
             Catch::StartsWith("f.h5: this is binary"));
}

TEST_CASE("gzip is undone within the size limit") {
  const Folder folder;
  const auto path = folder.path / "a.gz";
  const std::string text(3 * limits::mebibyte, 'x');
  gzFile file = gzopen(path.c_str(), "wb1");
  gzputs(file, text.c_str());
  gzclose(file);
  CHECK((detail::read_text(path) == text));
  CHECK_THAT(refusal([&] { detail::read_text(path, 2 * limits::mebibyte); }),
             Catch::Contains("limit of 2 MiB"));
  std::filesystem::resize_file(path, 500);
  CHECK_THAT(refusal([&] { detail::read_text(path); }), Catch::Contains("cut short"));
  CHECK_THAT(refusal([&] { detail::read_text(folder.path); }), Catch::Contains("folder"));
  CHECK_THAT(refusal([&] { detail::read_text(folder.path / "b"); }),
             Catch::Contains("cannot open"));
}
