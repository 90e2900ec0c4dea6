#include "orthowave/io/matrix_file.hpp"

#include <hdf5.h>
#include <unistd.h>

#include <random>
#include "catch.hpp"

#include "orthowave/structure/error.hpp"

namespace matrix_file_test {

using Catch::Contains;
using namespace orthowave;
using Labels = std::vector<std::string>;

const Eigen::Matrix3d expected{{1, 0.5, -0.25}, {0.5, 1, 0}, {-0.25, 0, 1}};
const double missing = std::numeric_limits<double>::quiet_NaN();

LabelledMatrix parse(std::string_view text, const MatrixReading& reading = {}) {
  return parse_matrix(text, "m.csv", reading);
}

/// A file name that is free, and is freed again.
struct ScratchFile {
  explicit ScratchFile(const std::string& extension)
      : path(std::filesystem::temp_directory_path() /
             ("matrix_" + std::to_string(getpid()) + extension)) {}
  ~ScratchFile() { std::remove(path.c_str()); }
  std::filesystem::path path;
};

TEST_CASE("a matrix is read as each program writes it") {
  const auto [writer, text, labels] = GENERATE(table<std::string, std::string, Labels>({
      {"plain", "1,0.5,-0.25\n0.5,1,0\n-0.25,0,1", {}},
      {"numpy", "# made here\n1.0e+00 5.0e-01 -2.5e-01\n 0.5  1 0\n-0.25 0 1\n", {}},
      {"pandas", ",a,b,c\na,1.0,0.5,-0.25\nb,0.5,1.0,0.0\nc,-0.25,0.0,1.0\n", {"a", "b", "c"}},
      {"pandas, unnamed", ",0,1,2\n0,1,0.5,-0.25\n1,0.5,1,0\n2,-0.25,0,1\n", {"0", "1", "2"}},
      {"pandas, no index", "0,1,2\n1,0.5,-0.25\n0.5,1,0\n-0.25,0,1\n", {"0", "1", "2"}},
      {"pandas, no header", "a,1,0.5,-0.25\nb,0.5,1,0\nc,-0.25,0,1\n", {"a", "b", "c"}},
      {"write.csv",
       "\"\",\"V1\",\"V2\",\"V3\"\n\"1\",1,0.5,-0.25\n\"2\",0.5,1,0\n\"3\",-0.25,0,1\n",
       {"V1", "V2", "V3"}},
      {"write.csv2",
       "\"\";\"a\";\"NA\";\"c\"\n\"a\";1;0,5;-0,25\n\"NA\";0,5;1;0\n\"c\";-0,25;0;1\n",
       {"a", "NA", "c"}},
      {"write.table",
       "\"a a\" \"b\" \"c\"\n\"a a\" 1 0.5 -0.25\n\"b\" 0.5 1 0\n\"c\" -0.25 0 1\n",
       {"a a", "b", "c"}},
      {"tenors", "years,0.5,1,2\n0.5,1,0.5,-0.25\n1,0.5,1,0\n2,-0.25,0,1\n", {"0.5", "1", "2"}},
      {"spreadsheet",
       "sep=;\nRisk;;;;\n;;;;\n;a;b;c;\na;100%;50%;−25%;\nb;50%;1;0;\nc;-25%;0;1;\n;;;;\nSource: "
       "us;;;;\n",
       {"a", "b", "c"}},
      {"quoted commas",
       "\"x, \"\"y\"\"\",b,c\n1,\"0,5\",\"-0,25\"\n\"0,5\",1,0\n\"-0,25\",0,1\n",
       {"x, \"y\"", "b", "c"}},
      {"sorted rows",
       "\ta\tb\tc\nc\t-0.25\t0\t1\na\t1\t0.5\t-0.25\nb\t0.5\t1\t0\n",
       {"a", "b", "c"}},
      {"array", "%%MatrixMarket matrix array real symmetric\n%\n3 3\n1\n.5\n-.25\n1\n0\n1\n", {}},
      {"coordinate",
       "%%MatrixMarket matrix coordinate real symmetric\n3 3 5\n1 1 1\n2 2 1\n3 3 1\n2 1 .5\n3 1 "
       "-.25\n",
       {}},
  }));
  CAPTURE(writer);
  for (const MatrixReading& reading : {MatrixReading{}, MatrixReading{.rows = 3}}) {
    const LabelledMatrix matrix = parse(text, reading);
    REQUIRE(matrix.values.rows() == 3);
    CHECK(matrix.values == expected);
    CHECK(matrix.labels() == labels);
  }
}

TEST_CASE("empty cells, NA and an absent triangle are missing") {
  const auto count = [](const LabelledMatrix& matrix) {
    return matrix.values.array().isNaN().count();
  };
  CHECK(count(parse("1,,NA\n,1,#N/A\nnan,0.1,1\n")) == 5);
  CHECK(count(parse(",0.5,0.2\n0.5,,0.1\n0.2,0.1,\n")) == 3);
  CHECK(count(parse(",a,b,c\na,1\nb,0.5,1\nc,0.2,0.1,1\n")) == 3);
  CHECK(count(parse(",,\n0.3,,\n,,\n", {.rows = 3})) == 8);
  CHECK(count(parse(",a,b,c\na,,,\nb,0.3,,\nc,,,\n")) == 8);
  CHECK(count(parse("%%MatrixMarket matrix coordinate real general\n3 3 1\n2 1 0\n",
                    {.unlisted = missing})) == 8);
}

TEST_CASE("a bad matrix is refused with its place") {
  const std::string market = "%%MatrixMarket matrix coordinate real general\n";
  const auto [text, message] = GENERATE_COPY(table<std::string, std::string>({
      {"", "no matrix"},
      {"1,0.5,0.2\n0.5,1,0.1\n", "2 rows and 3 columns, so row 1, column 3 has no mirror"},
      {"a,b,c\n1,0.5,0.2\n0.5,1,0.1\n", "2 rows and 3 columns"},
      {"1,0.5\n0.5,1\n0.1,0.2\n", "3 rows and 2 columns"},
      {"1,0.5,0\n0.5,1\n0,0,1\n", "m.csv:2: the row has 2 cells"},
      {",a,b\na,1,0.5\nb,0.4,1\n",
       "row 2 (\"b\"), column 1 (\"a\") is 0.4, but row 1 (\"a\"), column 2 (\"b\") is 0.5"},
      {"1,0.5,0\n0.5,1,oops\n0,0,1\n", "m.csv:2: row 2, column 3 is \"oops\""},
      {"1,oops\n0.5,1\n", "row 1, column 2 is \"oops\""},
      {"oops,0.5\n0.5,1\n", "row 1, column 1 is \"oops\""},
      {"1,0,0\n0,inf,0\n0,0,1\n", "row 2, column 2"},
      {"1;1,234\n1,234;1.5\n", "decimals or thousands"},
      {"1,\"0.5\n0.5,1\n", "never closed"},
      {market + "2000000000 2000000000 1\n", "the limit is 10000"},
      {market + "2 2 2\n1 1 1\n", "ends before"},
      {market + "2 2 1\n1 1 1\n2 2 1\n", "m.csv:4: there are more entries"},
      {market + "2 2 1\n3 1 1\n", "the row"},
      {market + "2 2 2\n1 1 1\n1 1 1\n", "listed twice"},
      {"%%MatrixMarket matrix array complex general\n", "\"complex\" is not supported"},
  }));
  CAPTURE(text);
  CHECK_THROWS_WITH(parse(text), Contains(message));
}

TEST_CASE("mangled text gives a square matrix or an InputError") {
  const std::string sample =
      GENERATE(as<std::string>(), "T;;\n;\"a\";b\na;1;0,5\nb;0,5;1\n", "0,1\n1,0\n0,1\n",
               "%%MatrixMarket matrix coordinate real symmetric\n2 2 1\n2 1 3\n");
  const std::string_view marks = "\n\n,;\" \t01a%";
  std::mt19937 engine(1);
  for (int trial = 0; trial < 3000; ++trial) {
    std::string text = sample;
    for (int edit = 0; edit < 3; ++edit) {
      text.replace(engine() % (text.size() + 1), engine() % 6, engine() % 3,
                   marks[engine() % marks.size()]);
    }
    try {
      const LabelledMatrix matrix = parse(text, {.max_rows = 50});
      REQUIRE(matrix.values.rows() == matrix.values.cols());
    } catch (const InputError& error) {
      REQUIRE(std::string_view(error.what()).starts_with("m.csv:"));
    }
  }
}

TEST_CASE("every format gives back the same bits and labels") {
  const ScratchFile file(GENERATE(".csv", ".tsv", ".txt", ".mtx", ".h5"));
  const Labels labels = GENERATE(Labels{}, Labels{"crude; oil", "\"gas\", wet", "café"});
  const CsvDialect dialect = GENERATE(CsvDialect{}, CsvDialect{';', true}, CsvDialect{' ', false});
  LabelledMatrix matrix{expected / 3, labels, labels, "", dialect};
  matrix.values(0, 2) = missing;
  write_matrix(file.path, matrix);
  const LabelledMatrix back = read_matrix(file.path);
  CHECK((back.values.array() == matrix.values.array()).count() == 8);
  CHECK(std::isnan(back.values(0, 2)));
  CHECK(back.labels() == labels);
  CHECK_THROWS_WITH(write_matrix(file.path / "below" / file.path.filename(), matrix),
                    Contains("cannot write"));
}

TEST_CASE("datasets of other programs are found, or asked for by name") {
  const ScratchFile file(".h5");
  const auto add = [&](const char* name, hsize_t n, const int* values) {
    const hid_t h5 = exists(file.path)
                         ? H5Fopen(file.path.c_str(), H5F_ACC_RDWR, H5P_DEFAULT)
                         : H5Fcreate(file.path.c_str(), H5F_ACC_EXCL, H5P_DEFAULT, H5P_DEFAULT);
    const std::array shape = {n, n};
    const hid_t space = H5Screate_simple(2, shape.data(), nullptr);
    const hid_t dataset =
        H5Dcreate2(h5, name, H5T_STD_I16BE, space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
    if (values) H5Dwrite(dataset, H5T_NATIVE_INT, H5S_ALL, H5S_ALL, H5P_DEFAULT, values);
    for (const hid_t id : {dataset, space, h5}) H5Idec_ref(id);
  };
  const std::array values = {1, 7, 7, 2};
  add("counts", 2, values.data());
  CHECK(read_matrix(file.path).values(1, 0) == 7);
  add("vast", 1'000'000, nullptr);
  CHECK_THROWS_WITH(read_matrix(file.path), Contains("one of counts, vast"));
  CHECK(read_matrix(file.path.string() + ":counts").values(1, 1) == 2);
  CHECK_THROWS_WITH(read_matrix(file.path.string() + ":vast"), Contains("the limit"));
  CHECK_THROWS_WITH(read_matrix(file.path.string() + ":other"), Contains("no dataset"));
}

TEST_CASE("a second matrix is put in the order of the first") {
  const LabelledMatrix model = parse(",a,b\na,1,0\nb,0,1\n");
  CHECK(aligned_with(model, parse("b,a\n2,0\n0,3\n"), "w").values(0, 0) == 3);
  CHECK(aligned_with(model, parse("2,0\n0,3\n"), "w").values(0, 0) == 2);
  CHECK_THROWS_WITH(aligned_with(model, parse("a,c\n2,0\n0,3\n"), "w"),
                    Contains("lacks the label \"b\""));
  CHECK_THROWS_WITH(aligned_with(model, parse("1\n"), "w"), Contains("1 rows"));
}

}  // namespace matrix_file_test
