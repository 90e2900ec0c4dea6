// Matrices in HDF5: this program's "matrix" and "labels", and what h5py and pandas write.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "orthowave/io/hdf5/group.hpp"
#include "orthowave/io/matrices/formats.hpp"
#include "orthowave/io/text/safe_file.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave::detail {
namespace {

/// The one called "matrix", or else the only two-dimensional one.
std::string find_matrix_dataset(const Hdf5Group& root, std::string_view file) {
  std::vector<std::string> names = root.arrays();
  if (std::ranges::count(names, "matrix") > 0) return "matrix";
  std::erase_if(names, [&](const auto& name) { return root.claimed_shape(name).size() != 2; });
  if (names.size() == 1) return names.front();
  if (names.empty())
    throw InputError(fmt::format("{}: there is no two-dimensional dataset in it", file));
  throw InputError(
      fmt::format("{}: it has several matrices; add :NAME to the file's name to pick one of {}",
                  file, fmt::join(names, ", ")));
}

LabelledMatrix read_matrix_dataset(const std::string& file, std::string name,
                                   const MatrixReading& reading) {
  const Hdf5Group root = Hdf5Group::open(file);
  if (name.empty()) name = find_matrix_dataset(root, file);
  if (std::ranges::count(root.arrays(), name.substr(name.starts_with('/') ? 1 : 0)) == 0)
    throw InputError(fmt::format("{}: there is no dataset {}", file, quote(name)));
  const Hdf5Group::Shape shape = root.claimed_shape(name);
  if (shape.size() != 2 || root.content(name) != Hdf5Group::Content::numbers)
    root.fail(name, "is not a matrix of real numbers");
  require_matrix_shape(shape[0], shape[1], file, reading);

  LabelledMatrix matrix{Eigen::MatrixXd::Zero(shape[0], shape[0])};
  root.read(name, matrix.values.data(), shape);
  matrix.values.transposeInPlace();
  for (const char* kind : {"axis0", "labels"}) {  // those of pandas, and ours
    const std::string labels = name.substr(0, name.rfind('/') + 1) + kind;
    if (root.has(labels) && root.content(labels) == Hdf5Group::Content::words &&
        root.claimed_shape(labels) == Hdf5Group::Shape{shape[0]}) {
      matrix.row_labels = matrix.column_labels = root.read_words(labels);
    }
  }
  return matrix;
}

/// "file.h5:name" picks a dataset.
std::optional<LabelledMatrix> read_hdf5_matrix(const std::filesystem::path& path,
                                               const MatrixReading& reading) {
  const std::string name = path.string();
  if (Hdf5Group::is_file(name)) return read_matrix_dataset(name, "", reading);
  const std::size_t colon = name.rfind(':');
  if (colon == std::string::npos || !Hdf5Group::is_file(name.substr(0, colon))) return std::nullopt;
  return read_matrix_dataset(name.substr(0, colon), name.substr(colon + 1), reading);
}

void write_hdf5_matrix(const std::filesystem::path& path, const LabelledMatrix& matrix) {
  const SafeFile file(path);
  {
    const Hdf5Group root = Hdf5Group::create(file.draft());
    const Hdf5Group::Shape shape(2, matrix.values.rows());
    const Eigen::MatrixXd by_rows = matrix.values.transpose();
    root.create_array<double>("matrix", shape);
    root.write("matrix", by_rows.data(), shape);
    if (!matrix.labels().empty()) root.write_words("labels", matrix.labels());
    root.flush();
  }
  file.commit();
}

}  // namespace

const MatrixFormat hdf5_matrix_format{
    .file_names = "*.h5 *.hdf5", .write = write_hdf5_matrix, .read = read_hdf5_matrix};

}  // namespace orthowave::detail
