// The little of HDF5's C interface that this program needs, with exceptions and ownership.
#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace orthowave::detail {

/// A file or a group in one. Errors are InputErrors that name the file and the entry. Metadata and
/// arrays carry checksums, so a damaged file is refused and never misread.
class Hdf5Group {
 public:
  using Shape = std::vector<std::uint64_t>;
  enum class Content { numbers, words, other };

  static bool is_file(const std::filesystem::path& path);
  static Hdf5Group create(const std::filesystem::path& path);
  static Hdf5Group open(const std::filesystem::path& path);
  /// Writes out a file that was created, and throws if that fails.
  void flush() const;

  bool has(const std::string& name) const;
  Hdf5Group create_group(const std::string& name) const;
  Hdf5Group group(const std::string& name) const;

  // Single values are attributes.
  void set(const std::string& name, double value) const;
  void set(const std::string& name, const std::string& word) const;
  double number(const std::string& name) const;
  std::string word(const std::string& name) const;

  // Arrays are datasets of T = double, int or char, with the last index fastest.
  template <class T>
  void create_array(const std::string& name, const Shape& shape) const;
  /// Refuses a shape that the file is too small to hold.
  Shape shape(const std::string& name) const;
  Shape claimed_shape(const std::string& name) const;
  Content content(const std::string& name) const;
  /// The paths of all arrays below this group.
  std::vector<std::string> arrays() const;
  /// The box of size `count` whose first element is at `offset`. An empty offset is the origin.
  template <class T>
  void write(const std::string& name, const T* values, const Shape& count, Shape offset = {}) const;
  template <class T>
  void read(const std::string& name, T* values, const Shape& count, Shape offset = {}) const;

  // Lists of strings, of fixed length or not.
  void write_words(const std::string& name, const std::vector<std::string>& words) const;
  std::vector<std::string> read_words(const std::string& name) const;

  [[noreturn]] void fail(const std::string& name, const std::string& cause) const;

 private:
  struct Handle;

  Hdf5Group(std::shared_ptr<Handle> handle, std::string file, std::string prefix);
  Handle checked(std::int64_t id, const std::string& name) const;
  template <class Transfer>
  void transfer(const std::string& name, const Shape& count, Shape offset,
                const Transfer& move) const;

  std::shared_ptr<Handle> handle_;
  std::string file_;
  std::string prefix_;
};

std::string hdf5_library();

}  // namespace orthowave::detail
