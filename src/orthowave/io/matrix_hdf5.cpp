// Matrices in HDF5: this program's "matrix" and "labels", and what h5py and pandas write.
#include <fmt/format.h>
#include <hdf5.h>

#include <algorithm>

#include "orthowave/io/detail/text.hpp"
#include "orthowave/io/matrix_formats.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave::detail {
namespace {

constexpr std::size_t longest_matrix_label = 4096;

/// The HDF5 objects of one file, which close together. HDF5 prints no errors while it lives.
class Hdf5Scope {
 public:
  Hdf5Scope(std::string file, const char* failure) : file_(std::move(file)), failure_(failure) {
    H5Eget_auto2(H5E_DEFAULT, &printer_, &printer_data_);
    H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  }
  Hdf5Scope(const Hdf5Scope&) = delete;
  Hdf5Scope& operator=(const Hdf5Scope&) = delete;

  ~Hdf5Scope() {
    for (; !ids_.empty(); ids_.pop_back()) H5Idec_ref(ids_.back());
    H5Eset_auto2(H5E_DEFAULT, printer_, printer_data_);
  }

  hid_t own(hid_t id) {
    check(id);
    return ids_.emplace_back(id);
  }

  void check(hid_t status) const {
    if (status < 0) fail(failure_);
  }

  [[noreturn]] void fail(std::string_view cause) const {
    throw InputError(fmt::format("{}: {}", file_, cause));
  }

  std::vector<hsize_t> shape(hid_t dataset) {
    const hid_t space = own(H5Dget_space(dataset));
    std::vector<hsize_t> sizes(std::max(H5Sget_simple_extent_ndims(space), 0));
    check(H5Sget_simple_extent_dims(space, sizes.data(), nullptr));
    return sizes;
  }

 private:
  std::string file_;
  const char* failure_;
  std::vector<hid_t> ids_;
  H5E_auto2_t printer_ = nullptr;
  void* printer_data_ = nullptr;
};

std::string find_matrix_dataset(Hdf5Scope& scope, hid_t file) {
  std::vector<std::string> names;
  const auto collect = [](hid_t, const char* name, const H5O_info_t* info, void* list) -> herr_t {
    if (info->type == H5O_TYPE_DATASET)
      static_cast<std::vector<std::string>*>(list)->emplace_back(name);
    return 0;
  };
#if H5_VERSION_GE(1, 12, 0) && !defined(H5_USE_110_API)
  scope.check(H5Ovisit(file, H5_INDEX_NAME, H5_ITER_INC, collect, &names, H5O_INFO_BASIC));
#else
  scope.check(H5Ovisit(file, H5_INDEX_NAME, H5_ITER_INC, collect, &names));
#endif
  if (std::ranges::count(names, "matrix") > 0) return "matrix";
  std::erase_if(names, [&](const std::string& name) {
    return scope.shape(scope.own(H5Dopen2(file, name.c_str(), H5P_DEFAULT))).size() != 2;
  });
  if (names.empty()) scope.fail("there is no two-dimensional dataset in it");
  if (names.size() > 1) {
    scope.fail(
        fmt::format("it has several matrices; add :NAME to the file's name to pick one of {}",
                    fmt::join(names, ", ")));
  }
  return names.front();
}

/// The n strings of a dataset, or none if there is no such thing.
std::vector<std::string> read_hdf5_labels(Hdf5Scope& scope, hid_t file, const std::string& name,
                                          hsize_t n) {
  if (H5Lexists(file, name.c_str(), H5P_DEFAULT) <= 0) return {};
  const hid_t dataset = scope.own(H5Dopen2(file, name.c_str(), H5P_DEFAULT));
  const hid_t type = scope.own(H5Dget_type(dataset));
  if (H5Tget_class(type) != H5T_STRING || scope.shape(dataset) != std::vector{n}) return {};

  std::vector<std::string> labels;
  if (H5Tis_variable_str(type) > 0) {
    std::vector<char*> texts(n);
    scope.check(H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, texts.data()));
    for (char* text : texts) {
      labels.emplace_back(text ? text : "");
      H5free_memory(text);
    }
    return labels;
  }
  const std::size_t width = H5Tget_size(type);
  if (width > longest_matrix_label)
    scope.fail(
        fmt::format("the labels are longer than the limit of {} bytes", longest_matrix_label));
  std::string block(n * width, '\0');
  scope.check(H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, block.data()));
  for (hsize_t i = 0; i < n; ++i) labels.emplace_back(trim(block.substr(i * width, width).c_str()));
  return labels;
}

void write_hdf5_dataset(Hdf5Scope& scope, hid_t file, const char* name, hid_t type,
                        const std::vector<hsize_t>& shape, const void* data) {
  const hid_t space =
      scope.own(H5Screate_simple(static_cast<int>(shape.size()), shape.data(), nullptr));
  const hid_t dataset =
      scope.own(H5Dcreate2(file, name, type, space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT));
  scope.check(H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data));
}

}  // namespace

bool is_hdf5_file(const std::filesystem::path& path) {
  const Hdf5Scope quiet(path.string(), "");
  std::error_code ignored;
  return is_regular_file(path, ignored) && H5Fis_hdf5(path.c_str()) > 0;
}

LabelledMatrix read_hdf5_matrix(const std::filesystem::path& path, const std::string& dataset,
                                const MatrixReading& reading) {
  Hdf5Scope scope(path.string(),
                  "the HDF5 file is damaged, or in use, or needs a filter that is not installed");
  const hid_t file = scope.own(H5Fopen(path.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT));
  const std::string name = dataset.empty() ? find_matrix_dataset(scope, file) : dataset;
  if (H5Lexists(file, name.c_str(), H5P_DEFAULT) <= 0)
    scope.fail(fmt::format("there is no dataset {}", quote(name)));
  const hid_t values = scope.own(H5Dopen2(file, name.c_str(), H5P_DEFAULT));
  const std::vector<hsize_t> shape = scope.shape(values);
  const H5T_class_t kind = H5Tget_class(scope.own(H5Dget_type(values)));
  if (shape.size() != 2 || (kind != H5T_FLOAT && kind != H5T_INTEGER)) {
    scope.fail(fmt::format("the dataset {} is not a matrix of real numbers", quote(name)));
  }
  require_matrix_shape(shape[0], shape[1], path.string(), reading);

  LabelledMatrix matrix{Eigen::MatrixXd::Zero(shape[0], shape[0])};
  scope.check(
      H5Dread(values, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, matrix.values.data()));
  matrix.values.transposeInPlace();
  const std::string group = name.substr(0, name.rfind('/') + 1);
  for (const char* labels : {"labels", "axis0"}) {  // ours, and that of pandas
    if (matrix.row_labels.empty())
      matrix.row_labels = read_hdf5_labels(scope, file, group + labels, shape[0]);
  }
  matrix.column_labels = matrix.row_labels;
  return matrix;
}

void write_hdf5_matrix(const std::filesystem::path& path, const LabelledMatrix& matrix) {
  Hdf5Scope scope(path.string(), "cannot be written");
  const hid_t file = scope.own(H5Fcreate(path.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT));
  const auto n = static_cast<hsize_t>(matrix.values.rows());
  const Eigen::MatrixXd by_rows = matrix.values.transpose();
  write_hdf5_dataset(scope, file, "matrix", H5T_NATIVE_DOUBLE, {n, n}, by_rows.data());
  if (!matrix.labels().empty()) {
    std::vector<const char*> texts;
    for (const std::string& label : matrix.labels()) texts.push_back(label.c_str());
    const hid_t type = scope.own(H5Tcopy(H5T_C_S1));
    scope.check(H5Tset_size(type, H5T_VARIABLE));
    scope.check(H5Tset_cset(type, H5T_CSET_UTF8));
    write_hdf5_dataset(scope, file, "labels", type, {n}, texts.data());
  }
  scope.check(H5Fflush(file, H5F_SCOPE_GLOBAL));
}

}  // namespace orthowave::detail
