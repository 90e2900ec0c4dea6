// The OrbitalManifold with three copies of the orbitals and packed secant pairs.
#pragma once

#include "orthowave/ground_state/objective/orbital_manifold.hpp"
#include "orthowave/parallel/lapack.hpp"

namespace orthowave::detail {

template <class Scalar>
class LeanManifold : public OrbitalManifold<Scalar> {
  using Base = OrbitalManifold<Scalar>;
  using Real = RealOf<Scalar>;
  using Algebra = RowAlgebra<Scalar>;
  using Base::blocks_, Base::energy_;

 public:
  using Point = Orbitals<Scalar>;
  using Packed = PackedOrbitals<Scalar>;
  using Base::combine, Base::fade_weightless, Base::inner, Base::to_new_frame;

  LeanManifold(KohnSham<Scalar>& energy, double rough_residual, int bits)
      : Base(energy, rough_residual), bits_(bits), grams_(blocks_.size()) {}

  template <class A, class B>
  double inner(const A& a, const B& b) const {
    Eigen::ArrayXd sums(blocks_.size());
    blocks_.for_each([&](Index i) {
      Eigen::ArrayXd of_columns(a.x.cols(i));
      for_each_column(i, a, b, [&](Index j, const auto& first, const auto& second) {
        constexpr Index stretch = 2048;  // see RowAlgebra
        of_columns[j] = 0;
        for (Index n = 0; n < first.size(); n += stretch) {
          const Index size = std::min(stretch, first.size() - n);
          of_columns[j] += (first.segment(n, size) * second.segment(n, size)).sum();
        }
      });
      sums[i] = (this->column_weights_[i] * of_columns).sum() + this->eta_inner(i, a.eta, b.eta);
    });
    return blocks_.world().sum(sums.sum());
  }

  template <class A, class B, class Y>
  void combine(double alpha, const A& a, double beta, const B& b, Y& y) const {
    constexpr bool packs = std::is_same_v<Y, Packed>;
    if constexpr (packs) {
      if (y.x.empty()) y = {{blocks_.size(), blocks_.store(), bits_}, a.eta};
    } else if (y.x.empty()) {
      y = new_orbitals<Scalar>(blocks_, !a.eta.empty());
    }
    blocks_.for_each([&](Index i) {
      const Index rows = blocks_[i].waves->orbital_rows(), columns = a.x.cols(i);
      reader(a.x, i), reader(b.x, i);  // y may be one of them, so they come in first
      if constexpr (packs) {
        const auto write = y.x.writer(i, rows, columns);
        for_each_column(i, a, b, [&](Index j, const auto& first, const auto& second) {
          Real* sum = buffer<0>(first.size());
          as_reals(sum, first.size()) = Real(alpha) * first + Real(beta) * second;
          write(j, sum);
        });
      } else {
        Matrix<Scalar>& sum = y.x.overwrite(i, rows, columns);
        for_each_column(i, a, b, [&](Index j, const auto& first, const auto& second) {
          as_reals(sum.col(j).data(), rows) = Real(alpha) * first + Real(beta) * second;
        });
      }
      if (!a.eta.empty()) Algebra::combine(alpha, a.eta[i], beta, b.eta[i], y.eta[i]);
    });
  }

  /// Leaves the part W of the direction with X*SW = 0, and keeps W*SW. S acts through projections.
  double aim(const Point& point, const Point& gradient, Point& direction) {
    const Algebra& algebra = energy_.algebra();
    const Overlap<Scalar>* overlap = energy_.hamiltonian().overlap();
    saved_ = blocks_.template new_matrices<Scalar>();
    const double descent = blocks_.sum([&](Index b) {
      const Matrix<Scalar>& x = point.x[b];
      Matrix<Scalar>& w = direction.x[b];
      if (x.cols() == 0) return 0.0;
      Matrix<Scalar> along = algebra.overlap(x, w), of_x, of_w;
      if (overlap) {
        of_x = energy_.projections(b), of_w = overlap->projectors().project(b, w);
        along += Algebra().overlap(of_x, overlap->weights(of_w));
      }
      // (4.13), which single precision needs only with an overlap: a projection in double follows.
      if (overlap || !is_single<Scalar>) {
        Matrix<Scalar> metric = algebra.hermitian_overlap(x, x);
        if (overlap) metric += Algebra().hermitian_overlap(of_x, overlap->weights(of_x));
        along = algebra.solve(metric, along);
      }
      algebra.add_product(x, -along, w);
      grams_[b] = algebra.hermitian_overlap(w, w);
      if (overlap) {
        algebra.add_product(of_x, -along, of_w);
        grams_[b] += Algebra().hermitian_overlap(of_w, overlap->weights(of_w));
      }
      return (this->column_weights_[b] * algebra.column_inner(gradient.x[b], w)).sum() +
             this->eta_inner(b, gradient.eta, direction.eta);
    });
    return -descent;
  }

  /// The curves (3.11) and (5.3), in place. With E = τ²·W*SW/4, the way back is the same step with
  /// −τ and −E. It would lose digits if E were near 1, so then the block is saved instead.
  void move(Point& point, const Point& direction, double from, double to) {
    blocks_.for_each([&](Index b) {
      Matrix<Scalar>& x = point.x[b];
      if (x.cols() == 0) return;
      if (saved_.cols(b) > 0)
        x = saved_.take(b);
      else if (from != 0)
        follow_curve(x, direction.x[b], -from, Real(-from * from / 4) * grams_[b]);
      const Matrix<Scalar> excess = Real(to * to / 4) * grams_[b];
      if (excess.cwiseAbs().rowwise().sum().maxCoeff() > Real(0.7)) saved_[b] = x;
      if (to != 0) follow_curve(x, direction.x[b], to, excess);
      if (!point.eta.empty())
        Algebra::combine(1, point.eta[b], from - to, direction.eta[b], point.eta[b]);
    });
  }

  void to_new_frame(Packed& vector) {
    blocks_.for_each([&](Index b) {
      vector.x.set(b, Algebra::product(vector.x.unpacked(b), energy_.state(b).frame));
      vector.eta[b] = Algebra::in_frame(vector.eta[b], energy_.state(b).frame);
    });
  }

  void fade_weightless(Packed& vector) const {
    if (!vector.eta.empty())
      blocks_.for_each([&](Index b) { vector.x.scale(b, this->fade(b, vector.eta[b])); });
  }

 private:
  /// X ← X − τW + (2X − τW)·((I + E)⁻¹ − I)
  static void follow_curve(Matrix<Scalar>& x, const Matrix<Scalar>& w, double tau,
                           const Matrix<Scalar>& excess) {
    const Matrix<Scalar> factor =
        Algebra::solve(Matrix<Scalar>::Identity(x.cols(), x.cols()) + excess, -excess);
    Algebra::for_each_stretch(x.rows(), factor.size(), [&](Range rows) {
      Matrix<Scalar> middle(rows.size, x.cols());
      for (Index j = 0; j < x.cols(); ++j) {
        auto column = as_reals(&x(rows.first, j), rows.size);
        const auto step = Real(tau) * as_reals(&w(rows.first, j), rows.size);
        as_reals(middle.col(j).data(), rows.size) = 2 * column - step;
        column -= step;
      }
      Lapack<Scalar>::multiply(middle, factor, 1, x.middleRows(rows.first, rows.size));
    });
  }

  template <int number>
  static Real* buffer(Index size) {
    thread_local ArrayOf<Real> numbers;
    if (numbers.size() < size) numbers.resize(size);
    return numbers.data();
  }

  static auto reader(const PackedBlocks<Scalar>& blocks, Index b) { return blocks.reader(b); }
  static auto reader(const StoredBlocks<Scalar>& blocks, Index b) {
    return [&x = blocks[b]](Index j, Real* /*buffer*/) {
      return reinterpret_cast<const Real*>(x.col(j).data());
    };
  }

  /// Calls visit(j, column j of a, the same of b) on real numbers, from several threads.
  template <class A, class B, class Visit>
  void for_each_column(Index i, const A& a, const B& b, const Visit& visit) const {
    const Index size = blocks_[i].waves->orbital_rows() * (is_complex<Scalar> ? 2 : 1);
    const bool are_same = static_cast<const void*>(&a) == &b;
    parallel_for(a.x.cols(i), [&, of_a = reader(a.x, i), of_b = reader(b.x, i)](Index j) {
      const Real* first = of_a(j, buffer<0>(size));
      visit(j, as_reals(first, size), as_reals(are_same ? first : of_b(j, buffer<1>(size)), size));
    });
  }

  int bits_;
  BlockMatrices<Scalar> grams_;
  StoredBlocks<Scalar> saved_;
};

}  // namespace orthowave::detail
