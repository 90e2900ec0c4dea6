#include "orthowave/io/hdf5/group.hpp"

#include <fmt/format.h>
#include <hdf5.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <type_traits>
#include <utility>

#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave::detail {
namespace {

using Extents = std::vector<hsize_t>;

Extents extents_of(const Hdf5Group::Shape& shape) { return {shape.begin(), shape.end()}; }

template <class T>
hid_t native_type() {
  if constexpr (std::is_same_v<T, double>) return H5T_NATIVE_DOUBLE;
  return std::is_same_v<T, int> ? H5T_NATIVE_INT : H5T_NATIVE_CHAR;
}

/// HDF5 would print its errors, and would crash at exit over a file that a full disk kept open.
void tame_library() {
  H5dont_atexit();
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  errno = 0;
}

/// Files are replaced by a rename, so they need no lock, which some file systems cannot give.
hid_t access_without_locks() {
  const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
  H5Pset_file_locking(access, false, true);
  return access;
}

}  // namespace

struct Hdf5Group::Handle {
  explicit Handle(hid_t handle) : id(handle) {}
  ~Handle() {
    if (id > 0) H5Idec_ref(id);
  }
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;

  hid_t id;
};

Hdf5Group::Hdf5Group(std::shared_ptr<Handle> handle, std::string file, std::string prefix)
    : handle_(std::move(handle)), file_(std::move(file)), prefix_(std::move(prefix)) {}

void Hdf5Group::fail(const std::string& name, const std::string& cause) const {
  throw InputError(fmt::format("{}: {}{}: {}", file_, prefix_, name, cause));
}

/// Takes an identifier, or a status, which is zero when all is well.
Hdf5Group::Handle Hdf5Group::checked(std::int64_t id, const std::string& name) const {
  if (id >= 0) return Handle(id);
  const bool from_system = errno == ENOSPC || errno == EDQUOT || errno == EFBIG || errno == EIO;
  fail(name, from_system ? std::strerror(errno) : "is missing or damaged");
}

bool Hdf5Group::is_file(const std::filesystem::path& path) {
  tame_library();
  std::error_code ignored;
  return is_regular_file(path, ignored) && H5Fis_hdf5(path.c_str()) > 0;
}

Hdf5Group Hdf5Group::create(const std::filesystem::path& path) {
  tame_library();
  const Handle access(access_without_locks());
  H5Pset_libver_bounds(access.id, H5F_LIBVER_V110, H5F_LIBVER_V110);
  // Without a cache for chunks, a full disk fails the write, and not the closing, which nobody
  // checks.
  H5Pset_cache(access.id, 0, 0, 0, 1);
  auto file =
      std::make_shared<Handle>(H5Fcreate(path.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, access.id));
  if (file->id < 0)
    throw InputError(fmt::format("{}: cannot write: {}", path.string(), std::strerror(errno)));
  return {std::move(file), path.string(), "/"};
}

Hdf5Group Hdf5Group::open(const std::filesystem::path& path) {
  tame_library();
  const Handle access(access_without_locks());
  auto file = std::make_shared<Handle>(H5Fopen(path.c_str(), H5F_ACC_RDONLY, access.id));
  if (file->id < 0) {
    throw InputError(fmt::format(
        "{}: cannot read: {}", path.string(),
        errno != 0 ? std::strerror(errno) : "it is not HDF5, or is cut short or damaged"));
  }
  return {std::move(file), path.string(), "/"};
}

void Hdf5Group::flush() const { checked(H5Fflush(handle_->id, H5F_SCOPE_GLOBAL), ""); }

bool Hdf5Group::has(const std::string& name) const {
  const htri_t link = H5Lexists(handle_->id, name.c_str(), H5P_DEFAULT);
  const htri_t attribute = H5Aexists(handle_->id, name.c_str());
  checked(std::min({link, attribute, 0}), name);
  return link > 0 || attribute > 0;
}

Hdf5Group Hdf5Group::create_group(const std::string& name) const {
  checked(H5Gcreate2(handle_->id, name.c_str(), H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT), name);
  return group(name);
}

Hdf5Group Hdf5Group::group(const std::string& name) const {
  Handle opened = checked(H5Gopen2(handle_->id, name.c_str(), H5P_DEFAULT), name);
  return {std::make_shared<Handle>(std::exchange(opened.id, 0)), file_, prefix_ + name + "/"};
}

void Hdf5Group::set(const std::string& name, double value) const {
  const Handle scalar(H5Screate(H5S_SCALAR));
  const Handle attribute = checked(
      H5Acreate2(handle_->id, name.c_str(), H5T_NATIVE_DOUBLE, scalar.id, H5P_DEFAULT, H5P_DEFAULT),
      name);
  checked(H5Awrite(attribute.id, H5T_NATIVE_DOUBLE, &value), name);
}

void Hdf5Group::set(const std::string& name, const std::string& word) const {
  const Handle scalar(H5Screate(H5S_SCALAR));
  const Handle type(H5Tcopy(H5T_C_S1));
  H5Tset_size(type.id, word.size() + 1);
  H5Tset_cset(type.id, H5T_CSET_UTF8);
  const Handle attribute = checked(
      H5Acreate2(handle_->id, name.c_str(), type.id, scalar.id, H5P_DEFAULT, H5P_DEFAULT), name);
  checked(H5Awrite(attribute.id, type.id, word.c_str()), name);
}

double Hdf5Group::number(const std::string& name) const {
  const Handle attribute = checked(H5Aopen(handle_->id, name.c_str(), H5P_DEFAULT), name);
  if (H5Sget_simple_extent_npoints(Handle(H5Aget_space(attribute.id)).id) != 1)
    fail(name, "is not one number");
  double value = 0;
  checked(H5Aread(attribute.id, H5T_NATIVE_DOUBLE, &value), name);
  return value;
}

std::string Hdf5Group::word(const std::string& name) const {
  const Handle attribute = checked(H5Aopen(handle_->id, name.c_str(), H5P_DEFAULT), name);
  const Handle type(H5Aget_type(attribute.id));
  if (H5Tget_class(type.id) != H5T_STRING || H5Tis_variable_str(type.id) != 0) {
    fail(name, "is not a string of fixed length");
  }
  std::vector<char> letters(H5Aget_storage_size(attribute.id) + 1);
  checked(H5Aread(attribute.id, type.id, letters.data()), name);
  return letters.data();
}

template <class T>
void Hdf5Group::create_array(const std::string& name, const Shape& shape) const {
  const Extents extents = extents_of(shape);
  const auto rank = static_cast<int>(extents.size());
  const Handle layout(H5Pcreate(H5P_DATASET_CREATE));
  if (std::ranges::min(extents) > 0) {
    // Checksums need chunks. A large array has them within its slowest index, which is written in
    // turn.
    Extents chunk = extents;
    hsize_t room = 1U << 16U;
    for (int axis = rank - 1; axis >= 0; room /= chunk[axis--]) {
      const hsize_t pieces = (extents[axis] + room - 1) / room;
      chunk[axis] = (extents[axis] + pieces - 1) / pieces;
    }
    H5Pset_chunk(layout.id, rank, chunk.data());
    H5Pset_fletcher32(layout.id);
  }
  const Handle space(H5Screate_simple(rank, extents.data(), nullptr));
  checked(H5Dcreate2(handle_->id, name.c_str(), native_type<T>(), space.id, H5P_DEFAULT, layout.id,
                     H5P_DEFAULT),
          name);
}

Hdf5Group::Shape Hdf5Group::claimed_shape(const std::string& name) const {
  const Handle array = checked(H5Dopen2(handle_->id, name.c_str(), H5P_DEFAULT), name);
  const Handle space = checked(H5Dget_space(array.id), name);
  Extents extents(std::max(H5Sget_simple_extent_ndims(space.id), 0));
  H5Sget_simple_extent_dims(space.id, extents.data(), nullptr);
  return {extents.begin(), extents.end()};
}

Hdf5Group::Shape Hdf5Group::shape(const std::string& name) const {
  Shape extents = claimed_shape(name);
  double elements = 1;
  for (const hsize_t extent : extents) elements *= static_cast<double>(extent);
  constexpr double best_compression = 1000;
  if (elements > best_compression * static_cast<double>(std::filesystem::file_size(file_))) {
    fail(name, "claims more values than the file can hold");
  }
  return extents;
}

Hdf5Group::Content Hdf5Group::content(const std::string& name) const {
  const Handle array = checked(H5Dopen2(handle_->id, name.c_str(), H5P_DEFAULT), name);
  const H5T_class_t kind = H5Tget_class(checked(H5Dget_type(array.id), name).id);
  if (kind == H5T_FLOAT || kind == H5T_INTEGER) return Content::numbers;
  return kind == H5T_STRING ? Content::words : Content::other;
}

std::vector<std::string> Hdf5Group::arrays() const {
  std::vector<std::string> names;
  const auto collect = [](hid_t, const char* name, const H5O_info_t* info, void* list) -> herr_t {
    if (info->type == H5O_TYPE_DATASET)
      static_cast<std::vector<std::string>*>(list)->emplace_back(name);
    return 0;
  };
#if H5_VERSION_GE(1, 12, 0) && !defined(H5_USE_110_API)
  checked(H5Ovisit(handle_->id, H5_INDEX_NAME, H5_ITER_INC, collect, &names, H5O_INFO_BASIC), "");
#else
  checked(H5Ovisit(handle_->id, H5_INDEX_NAME, H5_ITER_INC, collect, &names), "");
#endif
  return names;
}

template <class Transfer>
void Hdf5Group::transfer(const std::string& name, const Shape& count, Shape offset,
                         const Transfer& move) const {
  if (std::ranges::count(count, 0) > 0) return;
  offset.resize(count.size());
  const Extents extents = extents_of(count);
  const Handle array = checked(H5Dopen2(handle_->id, name.c_str(), H5P_DEFAULT), name);
  const Handle in_file = checked(H5Dget_space(array.id), name);
  if (H5Sget_simple_extent_ndims(in_file.id) != std::ssize(count))
    fail(name, "has the wrong number of dimensions");
  const Handle in_memory(H5Screate_simple(static_cast<int>(count.size()), extents.data(), nullptr));
  checked(H5Sselect_hyperslab(in_file.id, H5S_SELECT_SET, extents_of(offset).data(), nullptr,
                              extents.data(), nullptr),
          name);
  checked(move(array.id, in_memory.id, in_file.id), name);
}

template <class T>
void Hdf5Group::write(const std::string& name, const T* values, const Shape& count,
                      Shape offset) const {
  transfer(name, count, std::move(offset), [&](hid_t array, hid_t in_memory, hid_t in_file) {
    return H5Dwrite(array, native_type<T>(), in_memory, in_file, H5P_DEFAULT, values);
  });
}

template <class T>
void Hdf5Group::read(const std::string& name, T* values, const Shape& count, Shape offset) const {
  transfer(name, count, std::move(offset), [&](hid_t array, hid_t in_memory, hid_t in_file) {
    return H5Dread(array, native_type<T>(), in_memory, in_file, H5P_DEFAULT, values);
  });
}

void Hdf5Group::write_words(const std::string& name, const std::vector<std::string>& words) const {
  std::vector<const char*> texts(words.size());
  std::ranges::transform(words, texts.begin(), &std::string::c_str);
  const Handle type(H5Tcopy(H5T_C_S1));
  H5Tset_size(type.id, H5T_VARIABLE);
  H5Tset_cset(type.id, H5T_CSET_UTF8);
  const hsize_t count = words.size();
  const Handle space(H5Screate_simple(1, &count, nullptr));
  const Handle array = checked(H5Dcreate2(handle_->id, name.c_str(), type.id, space.id, H5P_DEFAULT,
                                          H5P_DEFAULT, H5P_DEFAULT),
                               name);
  checked(H5Dwrite(array.id, type.id, H5S_ALL, H5S_ALL, H5P_DEFAULT, texts.data()), name);
}

std::vector<std::string> Hdf5Group::read_words(const std::string& name) const {
  const Shape count = shape(name);
  if (count.size() != 1 || content(name) != Content::words) fail(name, "is not a list of strings");
  const Handle array = checked(H5Dopen2(handle_->id, name.c_str(), H5P_DEFAULT), name);
  const Handle type(H5Dget_type(array.id));
  std::vector<std::string> words;
  if (H5Tis_variable_str(type.id) > 0) {
    std::vector<char*> texts(count[0]);
    checked(H5Dread(array.id, type.id, H5S_ALL, H5S_ALL, H5P_DEFAULT, texts.data()), name);
    for (char* text : texts) {
      words.emplace_back(text ? text : "");
      H5free_memory(text);
    }
    return words;
  }
  constexpr std::size_t longest = 4096;
  const std::size_t width = H5Tget_size(type.id);
  if (width > longest) fail(name, fmt::format("has strings above the limit of {} bytes", longest));
  std::string block(count[0] * width, '\0');
  checked(H5Dread(array.id, type.id, H5S_ALL, H5S_ALL, H5P_DEFAULT, block.data()), name);
  for (std::size_t i = 0; i < count[0]; ++i)
    words.emplace_back(trim(block.substr(i * width, width).c_str()));
  return words;
}

std::string hdf5_library() {
  return fmt::format("HDF5 {}.{}.{}", H5_VERS_MAJOR, H5_VERS_MINOR, H5_VERS_RELEASE);
}

// NOLINTBEGIN(bugprone-macro-parentheses)
#define INSTANTIATE(T)                                                                     \
  template void Hdf5Group::create_array<T>(const std::string&, const Shape&) const;        \
  template void Hdf5Group::write(const std::string&, const T*, const Shape&, Shape) const; \
  template void Hdf5Group::read(const std::string&, T*, const Shape&, Shape) const;
// NOLINTEND(bugprone-macro-parentheses)
INSTANTIATE(double)
INSTANTIATE(int)
INSTANTIATE(char)
#undef INSTANTIATE

}  // namespace orthowave::detail
