// A writer and a reader of HDF5 groups with the same members, so that one description of a struct,
// `describe(archive, value)`, serves both directions and they cannot drift apart.
#pragma once

#include <Eigen/Core>
#include <cmath>
#include <limits>
#include <optional>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "orthowave/io/hdf5/group.hpp"
#include "orthowave/io/names.hpp"

namespace orthowave::detail {

template <class T>
concept EigenDense = std::is_base_of_v<Eigen::DenseBase<T>, T>;

/// A matrix is stored with its columns as rows, and a vector with one dimension.
template <EigenDense Dense>
Hdf5Group::Shape stored_shape(Eigen::Index rows, Eigen::Index columns) {
  if (Dense::ColsAtCompileTime == 1) return {static_cast<std::uint64_t>(rows)};
  return {static_cast<std::uint64_t>(columns), static_cast<std::uint64_t>(rows)};
}

class ArchiveWriter {
 public:
  static constexpr bool reads = false;

  explicit ArchiveWriter(Hdf5Group group) : group_(std::move(group)) {}

  static bool has(const std::string& /*name*/) { return true; }
  std::optional<ArchiveWriter> part(const std::string& name) const {
    return ArchiveWriter(group_.has(name) ? group_.group(name) : group_.create_group(name));
  }

  template <class T>
  void operator()(const std::string& name, const T& value) const {
    if constexpr (std::is_arithmetic_v<T>) {
      group_.set(name, static_cast<double>(value));
    } else if constexpr (NamedChoice<T>) {
      group_.set(name, std::string(to_string(value)));
    } else if constexpr (std::is_same_v<T, std::string>) {
      group_.set(name, value);
    } else if constexpr (EigenDense<T>) {
      const auto shape = stored_shape<T>(value.rows(), value.cols());
      group_.create_array<typename T::Scalar>(name, shape);
      group_.write(name, value.data(), shape);
    } else {
      describe(ArchiveWriter(group_.create_group(name)),
               const_cast<T&>(value));  // a writer changes nothing
    }
  }

  template <class T>
  void operator()(const std::string& name, const std::optional<T>& value) const {
    if (value) (*this)(name, *value);
  }

 private:
  Hdf5Group group_;
};

class ArchiveReader {
 public:
  static constexpr bool reads = true;

  explicit ArchiveReader(Hdf5Group group) : group_(std::move(group)) {}

  bool has(const std::string& name) const { return group_.has(name); }
  std::optional<ArchiveReader> part(const std::string& name) const {
    return has(name) ? std::optional(ArchiveReader(group_.group(name))) : std::nullopt;
  }

  template <class T>
  void operator()(const std::string& name, T& value) const {
    if constexpr (std::is_arithmetic_v<T>) {
      const double number = group_.number(name);
      using Limits = std::numeric_limits<T>;
      require(!Limits::is_integer || (number >= static_cast<double>(Limits::lowest()) &&
                                      number < static_cast<double>(Limits::max()) + 1),
              name, "is out of range");
      value = static_cast<T>(number);
    } else if constexpr (NamedChoice<T>) {
      const std::optional<T> choice = from_string<T>(group_.word(name));
      require(choice.has_value(), name, "has an unknown value");
      value = *choice;
    } else if constexpr (std::is_same_v<T, std::string>) {
      value = group_.word(name);
    } else if constexpr (EigenDense<T>) {
      read_dense(name, value);
    } else {
      describe(ArchiveReader(group_.group(name)), value);
    }
  }

  template <class T>
  void operator()(const std::string& name, std::optional<T>& value) const {
    if (group_.has(name)) (*this)(name, value.emplace());
  }

  void require(bool holds, const std::string& name, const std::string& cause) const {
    if (!holds) group_.fail(name, cause);
  }

 private:
  template <class Dense>
  void read_dense(const std::string& name, Dense& value) const {
    const Hdf5Group::Shape shape = group_.shape(name);
    require(!shape.empty(), name, "has the wrong shape");
    const Eigen::Index rows =
        Dense::RowsAtCompileTime > 0 ? Eigen::Index{Dense::RowsAtCompileTime} : shape.back();
    const Eigen::Index columns =
        Dense::ColsAtCompileTime > 0 ? Eigen::Index{Dense::ColsAtCompileTime} : shape.front();
    require(shape == stored_shape<Dense>(rows, columns), name, "has the wrong shape");
    value.resize(rows, columns);
    group_.read(name, value.data(), shape);
    require(value.allFinite(), name, "is not finite");
  }

  Hdf5Group group_;
};

/// A list is a group with a count and the entries 0, 1, …
template <class Archive, class T>
void describe(const Archive& archive, std::vector<T>& list) {
  std::size_t count = list.size();
  archive("count", count);
  for (std::size_t i = 0; i < count; ++i)
    archive(std::to_string(i), Archive::reads ? list.emplace_back() : list[i]);
}

/// A list as a table, with one row for each entry. columns_of(entry) ties together its numbers.
template <class Archive, class T, class Columns>
void describe_table(const Archive& archive, const std::string& name, std::vector<T>& list,
                    const Columns& columns_of) {
  T sample;
  const auto width = static_cast<Eigen::Index>(std::tuple_size_v<decltype(columns_of(sample))>);
  Eigen::MatrixXd table(width, list.size());
  const auto copy = [&](auto assign) {
    for (Eigen::Index i = 0; i < table.cols(); ++i) {
      double* cell = table.col(i).data();
      std::apply([&](auto&... field) { (assign(field, *cell++), ...); }, columns_of(list[i]));
    }
  };
  if constexpr (Archive::reads) {
    archive(name, table);
    archive.require(table.rows() == width, name, "has the wrong shape");
    list.resize(table.cols());
    copy(
        [](auto& field, double cell) { field = static_cast<std::decay_t<decltype(field)>>(cell); });
  } else {
    copy([](const auto& field, double& cell) { cell = field; });
    archive(name, table);
  }
}

}  // namespace orthowave::detail
