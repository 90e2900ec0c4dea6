#include "orthowave/ground_state/direct/open_shells.hpp"

#include <algorithm>

#include "orthowave/energy/atomic/phases.hpp"
#include "orthowave/structure/units.hpp"

namespace orthowave::detail {
namespace {

constexpr Index most_shell_modes = 64;

/// ⟨p|φ⟩ for two radial functions of one l.
double radial_overlap(const FormFactor& p, const FormFactor& orbital) {
  constexpr int steps = 120;
  constexpr double dq = 0.1;
  double sum = 0;
  for (int n = 1; n < steps; ++n)
    sum += std::pow(n * dq, 2 * p.l() + 2) * p(n * dq).value * orbital(n * dq).value;
  return sum * dq / std::pow(2 * pi, 3);
}

}  // namespace

OpenShells::OpenShells(const System& system, bool may_matter) : system_(system) {
  for (int atom = 0; may_matter && atom < system.ions.count() && modes_ <= most_shell_modes;
       ++atom) {
    for (const int l : {2, 3}) add_shell(atom, l);
  }
  if (modes_ > most_shell_modes) modes_ = 0;
}

void OpenShells::add_shell(int atom, int l) {
  const Species& species = system_.ions.species_of(atom);
  const auto orbital =
      std::ranges::find(species.orbitals.rbegin(), species.orbitals.rend(), l, &FormFactor::l);
  if (orbital == species.orbitals.rend()) return;
  Shell shell{atom, l, modes_, std::ssize(projectors_), {}};
  std::vector<float> overlaps;
  for (Index column = system_.sites.projectors(atom).first;
       const FormFactor& p : species.projectors) {
    if (p.l() == l) overlaps.push_back(static_cast<float>(radial_overlap(p, *orbital)));
    for (int m = 0; m <= 2 * p.l(); ++m, ++column) {
      if (p.l() == l) projectors_.push_back(column);
    }
  }
  if (overlaps.empty()) return;
  shell.factors = Eigen::ArrayXf::Map(overlaps.data(), std::ssize(overlaps));
  shell.factors /= shell.factors.square().sum();

  const auto twin = std::ranges::find_if(shells_, [&](const Shell& earlier) {
    return earlier.l == l && std::ranges::any_of(system_.symmetry, [&](const auto& operation) {
             return !operation.exchanges_spins && operation.images[atom] == earlier.atom;
           });
  });
  shell.mode = twin == shells_.end() ? modes_++ : twin->mode;
  shells_.push_back(std::move(shell));
}

Eigen::MatrixXd OpenShells::spread() const {
  const Index atoms = system_.ions.count(), spins = system_.blocks.spins();
  const auto exchange = std::ranges::find_if(system_.symmetry, &SymmetryOperation::exchanges_spins);
  Eigen::MatrixXd shares = Eigen::MatrixXd::Zero(2 * atoms, spins * modes_);
  for (const Shell& shell : shells_) {
    const int image =
        exchange == system_.symmetry.end() ? shell.atom : exchange->images[shell.atom];
    shares(shell.atom, shell.mode) = 1;
    shares(atoms + image, (spins - 1) * modes_ + shell.mode) = 1;
  }
  return shares.array().rowwise() / shares.array().colwise().sum();
}

// A shell's charge is a Gaussian, and its moment M gains I·M²/4 as in Stoner's model.
Eigen::MatrixXd OpenShells::interaction(double least_square, double share) const {
  using Algebra = RowAlgebra<double>;
  constexpr double width = 0.6, stoner = 0.03;  // bohr and hartree, as in iron
  const FieldBasis& fields = system_.fields;
  const Index atoms = system_.ions.count();
  const Eigen::MatrixXd shares = spread();
  const Eigen::MatrixXd charges = shares.topRows(atoms) + shares.bottomRows(atoms);
  const Eigen::MatrixXd moments = shares.topRows(atoms) - shares.bottomRows(atoms);

  std::vector<Miller> waves;
  std::vector<double> roots;  // of the kernel, for both G and −G
  for (Index i = 1; i < fields.size(); ++i) {
    const double square = fields.squared()[i], exponent = square * width * width;
    if (square < least_square || exponent > 4) continue;
    waves.push_back(fields.miller()[i]);
    roots.push_back(std::sqrt(8 * pi * std::exp(-exponent) / (square * fields.cell().volume())));
  }
  const Phases phases(fields.cell(), system_.ions.positions(), waves);
  Eigen::MatrixXd of_waves(2 * waves.size(), atoms);
  for (Index n = 0; n < std::ssize(waves) * atoms; ++n) {
    const Index atom = n / std::ssize(waves), i = n % std::ssize(waves);
    const Complex value = roots[i] * phases(atom, waves[i]);
    of_waves(2 * i, atom) = value.real(), of_waves(2 * i + 1, atom) = value.imag();
  }
  return share * Algebra::in_frame(Algebra().overlap(of_waves, of_waves), charges) -
         stoner / 2 * Algebra().overlap(moments, moments);
}

void OpenShells::find_elements(const Matrix<std::complex<float>>& projections,
                               Columns<std::complex<float>> elements) const {
  using Dense = Matrix<std::complex<float>>;
  elements.setZero();
  for (const Shell& shell : shells_) {
    const Index size = 2 * shell.l + 1;
    Dense amounts = Dense::Zero(size, projections.cols());
    for (Index i = 0; i < shell.factors.size(); ++i)
      amounts += shell.factors[i] * projections.middleRows(shell.first + i * size, size);
    elements.col(shell.mode) +=
        RowAlgebra<std::complex<float>>().overlap(amounts, amounts).reshaped();
  }
}

}  // namespace orthowave::detail
