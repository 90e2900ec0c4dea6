// A sum of libxc's LDA and GGA functionals, point by point.
#pragma once

#include <Eigen/Core>
#include <memory>
#include <string>
#include <vector>

struct xc_func_type;

namespace orthowave::detail {

/// Below this density a point counts as empty. A GGA would only amplify rounding errors there.
inline constexpr double vacuum_density = 1e-12;

class Functional {
 public:
  /// One row for each point: ρ has a column for each spin, and σ is |∇ρ|² or (∇ρ↑·∇ρ↑, ∇ρ↑·∇ρ↓,
  /// ∇ρ↓·∇ρ↓).
  struct Values {
    Eigen::ArrayXd energy;     ///< per volume
    Eigen::ArrayXXd by_rho;    ///< ∂energy/∂ρ
    Eigen::ArrayXXd by_sigma;  ///< ∂energy/∂σ
  };

  /// `name` is "lda", "pbe", or libxc names joined by +. Throws InputError if it is no LDA or GGA.
  Functional(const std::string& name, int spins);

  bool uses_gradient() const { return uses_gradient_; }
  /// The same with errors at the level of single precision, which is faster if it has a vector
  /// form.
  Functional in_single_precision() const;
  bool has_vector_form() const;

  /// The sum of just those parts that are exchange.
  Functional exchange() const;

  /// For densities that are not negative.
  Values operator()(const Eigen::ArrayXXd& rho, const Eigen::ArrayXXd& sigma) const;

  /// What the energy density gains with the constants that pw.x has in PBE's correlation: 1e-5 of
  /// it.
  Eigen::ArrayXd excess_in_pw_x(const Eigen::ArrayXXd& rho, const Eigen::ArrayXXd& sigma) const;

 private:
  /// Replaces the values at the points whose density is above `least`.
  void from_libxc(const Eigen::ArrayXXd& rho, const Eigen::ArrayXXd& sigma, double least,
                  Values& values) const;

  std::vector<std::shared_ptr<xc_func_type>> parts_;
  bool uses_gradient_ = false;
  bool is_single_ = false;
};

std::string xc_library();

}  // namespace orthowave::detail
