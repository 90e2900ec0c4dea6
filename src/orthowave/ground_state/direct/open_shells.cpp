#include "orthowave/ground_state/direct/open_shells.hpp"

#include <algorithm>

#include "orthowave/energy/atomic/pauli.hpp"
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

OpenShells::OpenShells(const System& system, bool may_matter)
    : system_(system), kinds_(system.spins == 4 ? 4 : 1) {
  for (int atom = 0; may_matter && atom < system.ions.count(); ++atom) {
    for (const int l : {2, 3}) add_shell(atom, l);
  }
  find_patterns();
}

// The averages of single entries over the group, as far as they are independent.
void OpenShells::find_patterns() {
  const Index entries = kinds_ * std::ssize(shells_);
  const SymmetryOperations group = keeping_spins(system_.symmetry);
  patterns_.resize(entries, 0);
  for (Index entry = 0; entry < entries && size() <= most_shell_modes; ++entry) {
    const Shell& shell = shells_[entry / kinds_];
    Eigen::VectorXd pattern = Eigen::VectorXd::Unit(entries, entry) * (group.empty() ? 1 : 0);
    for (const SymmetryOperation& operation : group) {
      const auto image = std::ranges::find_if(shells_, [&](const Shell& other) {
        return other.atom == operation.images[shell.atom] && other.l == shell.l;
      });
      pattern.segment(kinds_ * (image - shells_.begin()), kinds_) +=
          operation.of_columns(system_.ions.cell(), kinds_).col(entry % kinds_);
    }
    for (const auto& known : patterns_.colwise()) pattern -= known.dot(pattern) * known;
    if (pattern.norm() < 1e-3) continue;
    patterns_.conservativeResize(Eigen::NoChange, size() + 1);
    patterns_.rightCols(1) = pattern.normalized();
  }
  if (size() > most_shell_modes) patterns_ = {};
}

void OpenShells::add_shell(int atom, int l) {
  const Species& species = system_.ions.species_of(atom);
  const auto orbital =
      std::ranges::find(species.orbitals.rbegin(), species.orbitals.rend(), l, &FormFactor::l);
  if (orbital == species.orbitals.rend()) return;
  Shell shell{atom, l, std::ssize(projectors_), {}};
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

  shells_.push_back(std::move(shell));
}

std::pair<Eigen::MatrixXd, Eigen::MatrixXd> OpenShells::spread() const {
  const Index atoms = system_.ions.count(), spins = system_.blocks.spins();
  Eigen::MatrixXd shares =
      Eigen::MatrixXd::Zero(kinds_ * atoms, size());  // (kind·atoms + atom, mode)
  for (Index entry = 0; entry < patterns_.rows(); ++entry)
    shares.row(entry % kinds_ * atoms + shells_[entry / kinds_].atom) += patterns_.row(entry);
  if (kinds_ == 4) return {shares.topRows(atoms), shares.bottomRows(3 * atoms)};

  const auto exchange = std::ranges::find_if(system_.symmetry, &SymmetryOperation::exchanges_spins);
  Eigen::MatrixXd up = Eigen::MatrixXd::Zero(atoms, spins * size()), down = up;
  up.leftCols(size()) = shares * spins / 2;
  for (int atom = 0; atom < atoms; ++atom)
    down.row(exchange == system_.symmetry.end() ? atom : exchange->images[atom]).tail(size()) =
        up.row(atom).head(size());
  return {up + down, up - down};
}

// A shell's charge is a Gaussian, and its moment M gains I·M²/4 as in Stoner's model.
Eigen::MatrixXd OpenShells::interaction(double least_square, double share) const {
  using Algebra = RowAlgebra<double>;
  constexpr double width = 0.6, stoner = 0.03;  // bohr and hartree, as in iron
  const FieldBasis& fields = system_.fields;
  const Index atoms = system_.ions.count();
  const auto [charges, moments] = spread();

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
  const Index components = system_.blocks.components();
  elements.setZero();
  for (Index entry = 0; const Shell& shell : shells_) {
    const Index rows = 2 * shell.l + 1;
    std::vector<Dense> amounts(components, Dense::Zero(rows, projections.cols()));
    for (Index part = 0; part < components; ++part) {
      for (Index i = 0; i < shell.factors.size(); ++i)
        amounts[part] +=
            shell.factors[i] *
            projections.middleRows(part * std::ssize(projectors_) + shell.first + i * rows, rows);
    }
    for (Index n = 0; n < components * components; ++n) {
      const Index s = n / components, t = n % components;
      if (s != t && kinds_ == 1) continue;
      const Dense product = RowAlgebra<std::complex<float>>().overlap(amounts[s], amounts[t]);
      for (Index mode = 0; mode < size(); ++mode) {
        Complex factor = 0;
        for (Index kind = 0; kind < kinds_; ++kind)
          factor += patterns_(entry + kind, mode) * pauli()[kind](s, t);
        if (std::norm(factor) > 1e-12)
          elements.col(mode) += std::complex<float>(factor) * product.reshaped();
      }
    }
    entry += kinds_;
  }
}

}  // namespace orthowave::detail
