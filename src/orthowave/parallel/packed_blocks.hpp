// Tall matrices in 8 or 16 bits a number, for steps and corrections, which need few digits. Each
// run of 64 numbers has a scale of its own.
#pragma once

#include "orthowave/parallel/block_store.hpp"

namespace orthowave::detail {

/// The bytes of a packed number, with its share of the scale.
constexpr double packed_size(int bits) { return bits / 8.0 + 4.0 / 64; }

/// The words that hold `count` numbers.
constexpr Index packed_words(Index count, int bits) { return (count + 63) / 64 * (1 + 2 * bits); }

template <class Real>
void pack_numbers(const Real* numbers, Index count, int bits, float* words);
template <class Real>
void unpack_numbers(const float* words, int bits, Index count, Real* numbers);

template <class Scalar>
class PackedBlocks {
 public:
  PackedBlocks() = default;
  PackedBlocks(Index count, const std::shared_ptr<BlockStore>& store, int bits = 16)
      : words_(count, store), rows_(count), bits_(bits) {}

  bool empty() const { return words_.empty(); }
  Index rows(Index b) const { return rows_[b]; }
  Index cols(Index b) const { return words_.cols(b); }

  /// A function (j, buffer) that unpacks column j of block b into the buffer, and returns that.
  auto reader(Index b) const {
    return [&words = words_[b], count = parts * rows_[b], bits = bits_](
               Index j, Real* buffer) -> const Real* {
      unpack_numbers(words.col(j).data(), bits, count, buffer);
      return buffer;
    };
  }

  /// A function (j, numbers) that sets column j. Until then, a column of the same size stays.
  auto writer(Index b, Index rows, Index columns) {
    rows_[b] = rows;
    Matrix<float>& words = words_.overwrite(b, packed_words(parts * rows, bits_), columns);
    return [&words, count = parts * rows, bits = bits_](Index j, const Real* numbers) {
      pack_numbers(numbers, count, bits, words.col(j).data());
    };
  }

  Matrix<Scalar> unpacked(Index b) const {
    Matrix<Scalar> x(rows(b), cols(b));
    parallel_for(x.cols(), [&, read = reader(b)](Index j) {
      read(j, reinterpret_cast<Real*>(x.col(j).data()));
    });
    return x;
  }

  /// From either precision.
  template <class Given>
  void set(Index b, const Matrix<Given>& x) {
    rows_[b] = x.rows();
    Matrix<float>& words = words_.overwrite(b, packed_words(parts * x.rows(), bits_), x.cols());
    parallel_for(x.cols(), [&](Index j) {
      pack_numbers(reinterpret_cast<const RealOf<Given>*>(x.col(j).data()), parts * x.rows(), bits_,
                   words.col(j).data());
    });
  }

  /// Multiplies each column by its factor, which only changes the scales.
  void scale(Index b, const Eigen::ArrayXd& factors) {
    Matrix<float>& words = words_[b];
    for (Index j = 0; j < words.cols(); ++j) {
      for (Index i = 0; i < words.rows(); i += packed_words(1, bits_))
        words(i, j) *= static_cast<float>(factors[j]);
    }
  }

  void clear(Index b) { words_.overwrite(b, 0, 0); }

  /// Takes the numbers of either precision, as they are.
  template <class Given>
  explicit PackedBlocks(PackedBlocks<Given>&& other)
      : words_(std::move(other.words_)), rows_(std::move(other.rows_)), bits_(other.bits_) {}

 private:
  template <class>
  friend class PackedBlocks;
  using Real = RealOf<Scalar>;
  static constexpr Index parts = is_complex<Scalar> ? 2 : 1;

  StoredBlocks<float> words_;
  std::vector<Index> rows_;
  int bits_ = 16;
};

}  // namespace orthowave::detail
