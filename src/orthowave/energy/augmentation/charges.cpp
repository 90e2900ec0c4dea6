#include "orthowave/energy/augmentation/charges.hpp"

#include "orthowave/energy/atomic/harmonics.hpp"
#include "orthowave/parallel/row_algebra.hpp"

namespace orthowave::detail {
namespace {

/// Waves whose tables stay in the cache.
constexpr Index waves_at_once = 256;

/// g(|G|)·GᴸY_LM of each channel at some waves, or its derivative under a strain.
class ChannelValues {
 public:
  ChannelValues(const FieldBasis& basis, Range waves, int most_l,
                std::optional<StrainComponent> strain)
      : vectors_(3, waves.size),
        lengths_(basis.squared().segment(waves.first, waves.size).sqrt()),
        strain_(strain) {
    for (Index i = 0; i < waves.size; ++i) vectors_.col(i) = basis.vector(waves.first + i);
    harmonics_ = solid_harmonics(most_l, vectors_);
    if (strain) slopes_ = solid_harmonics(most_l, vectors_, (*strain)[0]);
  }

  Matrix<double> operator()(const ChargeShapes& shapes) const {
    const Eigen::ArrayXXd radial = shapes.sample(lengths_);
    Eigen::ArrayXXd along;  // ∂g/∂G_α
    const auto component = [&](int which) {
      return vectors_.row((*strain_)[which]).transpose().array();
    };
    if (strain_)
      along = shapes.sample(lengths_, true).colwise() * (component(0) / lengths_.max(1e-30));
    Matrix<double> values(lengths_.size(), std::ssize(shapes.channels()));
    for (Index c = 0; const auto& [shape, harmonic] : shapes.channels()) {
      auto column = values.col(c++).array();
      if (strain_)
        column = -component(1) * (along.col(shape) * harmonics_.col(harmonic) +
                                  radial.col(shape) * slopes_.col(harmonic));
      else
        column = radial.col(shape) * harmonics_.col(harmonic);
    }
    return values;
  }

 private:
  Eigen::Matrix3Xd vectors_;
  Eigen::ArrayXd lengths_;
  std::optional<StrainComponent> strain_;
  Eigen::ArrayXXd harmonics_, slopes_;
};

}  // namespace

AugmentationCharges::AugmentationCharges(const FieldBasis& basis, const Ions& ions,
                                         const Sites& sites, Communicator ranks)
    : basis_(basis), sites_(sites), ranks_(std::move(ranks)), atoms_(ions.count()) {
  for (const auto& [key, species] : ions.species()) {
    if (!species.charges) continue;
    const std::vector<int> atoms = ions.atoms_of(key);
    kinds_.push_back(
        {*species.charges, atoms,
         Phases(ions.cell(), ions.positions()(Eigen::indexing::all, atoms), basis.miller())});
    most_l_ = std::max(most_l_, species.charges->most_l());
  }
}

template <class Visit>
void AugmentationCharges::for_each_stretch(std::optional<StrainComponent> strain,
                                           const Visit& visit) const {
  const Range mine = share(basis_.size(), ranks_.size(), ranks_.rank());
  parallel_for((mine.size + waves_at_once - 1) / waves_at_once, [&](Index n) {
    const Range waves{mine.first + n * waves_at_once,
                      std::min(waves_at_once, mine.size - n * waves_at_once)};
    const ChannelValues values(basis_, waves, most_l_, strain);
    for (Index k = 0; k < std::ssize(kinds_); ++k)
      visit(k, waves, values(kinds_[k].shapes),
            kinds_[k].phases.table(std::span(basis_.miller()).subspan(waves.first, waves.size)));
  });
}

auto AugmentationCharges::density(const OnSite& occupancies) const -> Fields {
  using Algebra = RowAlgebra<double>;
  const Index spins = occupancies.cols();
  std::vector<Matrix<double>> factors;  // (channel, spin + spins·atom)
  for (const Kind& kind : kinds_) {
    Matrix<double> of_atoms(kind.shapes.weights().cols(), spins * std::ssize(kind.atoms));
    for (Index a = 0; a < std::ssize(kind.atoms); ++a)
      of_atoms.middleCols(spins * a, spins) =
          occupancies.middleRows(sites_.entries(kind.atoms[a]).first, of_atoms.rows());
    factors.emplace_back(Algebra::product(kind.shapes.weights(), of_atoms) /
                         basis_.cell().volume());
  }

  Fields sum = Fields::Zero(basis_.size(), spins);
  for_each_stretch({}, [&](Index k, Range waves, const Matrix<double>& values,
                           const Eigen::ArrayXXcd& phases) {
    const Index evens = kinds_[k].shapes.even_channels(), odds = values.cols() - evens;
    const Matrix<double> even = Algebra::product(values.leftCols(evens), factors[k].topRows(evens));
    const Matrix<double> odd =
        odds > 0 ? Algebra::product(values.rightCols(odds), factors[k].bottomRows(odds)) : 0 * even;
    for (Index column = 0; column < even.cols(); ++column) {
      Complex* to = &sum(waves.first, column % spins);
      const Complex* phase = &phases(0, column / spins);
      for (Index i = 0; i < waves.size; ++i)
        to[i] += phase[i] * Complex(even(i, column), -odd(i, column));
    }
  });
  ranks_.sum({reinterpret_cast<double*>(sum.data()), 2 * static_cast<std::size_t>(sum.size())});
  return sum;
}

OnSite AugmentationCharges::couplings(const Fields& potential,
                                      std::optional<StrainComponent> strain) const {
  const RowAlgebra<double> algebra;
  const Index spins = potential.cols();
  std::vector<Matrix<double>> zeros;
  for (const Kind& kind : kinds_)
    zeros.emplace_back(
        Matrix<double>::Zero(kind.shapes.weights().rows(), spins * std::ssize(kind.atoms)));
  std::vector sums(thread_count(), zeros);

  for_each_stretch(strain, [&](Index k, Range waves, const Matrix<double>& values,
                               const Eigen::ArrayXXcd& phases) {
    Matrix<double>& sum = sums[thread_index()][k];
    Matrix<double> even(waves.size, sum.cols()), odd(waves.size, sum.cols());
    for (Index column = 0; column < sum.cols(); ++column) {
      const Complex* v = &potential(waves.first, column % spins);
      const Complex* phase = &phases(0, column / spins);
      for (Index i = 0; i < waves.size; ++i) {
        const Complex product = std::conj(v[i]) * phase[i];
        even(i, column) = product.real(), odd(i, column) = product.imag();
      }
    }
    if (waves.first == 0) even.row(0) /= 2;  // every other G stands for ±G
    const Index evens = kinds_[k].shapes.even_channels(), odds = values.cols() - evens;
    sum.topRows(evens) += 2 * algebra.overlap(values.leftCols(evens), even);
    if (odds > 0) sum.bottomRows(odds) += 2 * algebra.overlap(values.rightCols(odds), odd);
  });

  OnSite couplings = OnSite::Zero(sites_.size(), spins);
  for (Index k = 0; k < std::ssize(kinds_); ++k) {
    for (std::size_t thread = 1; thread < sums.size(); ++thread) sums[0][k] += sums[thread][k];
    const Matrix<double> of_atoms = algebra.overlap(kinds_[k].shapes.weights(), sums[0][k]);
    for (Index a = 0; a < std::ssize(kinds_[k].atoms); ++a)
      couplings.middleRows(sites_.entries(kinds_[k].atoms[a]).first, of_atoms.rows()) =
          of_atoms.middleCols(spins * a, spins);
  }
  ranks_.sum({couplings.data(), couplings.data() + couplings.size()});
  return couplings;
}

// −∫n_a·∇V
Forces AugmentationCharges::forces(const OnSite& occupancies, const Fields& potential) const {
  Forces forces(3, atoms_);
  Fields slope(potential.rows(), potential.cols());
  for (int axis = 0; axis < 3; ++axis) {
    for (Index i = 0; i < slope.rows(); ++i)
      slope.row(i) = Complex(0, basis_.vector(i)[axis]) * potential.row(i);
    const OnSite products =
        occupancies.topLeftCorner(sites_.size(), slope.cols()) * couplings(slope);
    for (int atom = 0; atom < atoms_; ++atom)
      forces(axis, atom) =
          -products.middleRows(sites_.entries(atom).first, sites_.entries(atom).size).sum();
  }
  return forces;
}

// The terms of the density take Ω·n_G as fixed, so this is the rest.
Matrix3 AugmentationCharges::stress(const OnSite& occupancies, const Fields& potential) const {
  Matrix3 stress;
  for (int alpha = 0; alpha < 3; ++alpha) {
    for (int beta = 0; beta <= alpha; ++beta)
      stress(alpha, beta) = stress(beta, alpha) =
          (occupancies.topLeftCorner(sites_.size(), potential.cols()) *
           couplings(potential, StrainComponent{alpha, beta}))
              .sum();
  }
  return stress / basis_.cell().volume();
}

}  // namespace orthowave::detail
