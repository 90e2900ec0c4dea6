// The operator (V·ψ)(r) = −Σ f_i·φ_i(r)·∫v(r − r′)·φ_i*(r′)·ψ(r′), summed over the filled orbitals
// φ of ψ's spin in the whole zone. Each pair costs one transform to the sphere and back.
#pragma once

#include "orthowave/basis/lanes/lane_transform.hpp"
#include "orthowave/energy/exchange/interaction.hpp"

namespace orthowave::detail {

template <class Real>
class FockOperator {
 public:
  using Value = std::complex<Real>;

  explicit FockOperator(const System& system);

  /// Takes the φ from this group's blocks. Every rank then holds those of all blocks.
  void set_orbitals(const std::function<Matrix<Value>(Index b)>& x, const BlockValues& electrons);

  /// V·x in block b.
  Matrix<Value> apply(Index b, const Matrix<Value>& x) const;

  /// Of the exchange energy of x, which are the orbitals of block b with these electrons.
  Matrix3 stress(Index b, const Matrix<Value>& x, const Eigen::ArrayXd& electrons) const;

 private:
  /// A complex function in the LaneOrder of the grid.
  struct Values {
    ArrayOf<Real> re, im;
  };
  struct Workspace {
    Values pair, potential;
    ArrayOf<Value> components;
  };
  using Transform = std::shared_ptr<const LaneTransform<Real>>;

  Values zeros() const;
  const Transform& transform_of(Index b) const;
  /// Calls work(first, some whole columns of x on the grid, those of y), on some rank for each.
  template <class Work>
  void for_each_batch(Index b, const Matrix<Value>& x, Matrix<Value>& y, const Work& work) const;
  /// Calls visit(φ on the grid, its weight −f/N_q) for those of block b's spin at a point of the
  /// zone.
  template <class Visit>
  void for_each_partner(Index b, std::size_t point, const Visit& visit) const;
  /// Leaves φ*ψ in the workspace, on the grid and as its components.
  void make_pair(const Values& phi, const Values& psi, Workspace& work) const;
  /// z = keep·z + scale·x·y, with x conjugated if `sign` is −1.
  static void multiply(const Values& x, Real sign, const Values& y, Real scale, Real keep,
                       Values& z);
  /// sum += factor·φ·(v ∗ φ*ψ)
  void add_pair(const Values& phi, const Values& psi, const ArrayOf<Real>& kernel, Real factor,
                Workspace& work, Values& sum) const;
  void add_open_space(const ArrayOf<Real>& pair, ArrayOf<Real>& potential) const;

  const Blocks& blocks_;
  ExchangeInteraction interaction_;
  LaneOrder<Real> order_;
  Transform of_pairs_;
  std::vector<Transform> of_points_;    // of the whole zone
  std::vector<ArrayOf<Value>> phases_;  // that turn an irreducible point's orbitals into theirs
  BlockMatrices<Value> orbitals_;       // with one in each row
  BlockValues fractions_;
};

}  // namespace orthowave::detail
