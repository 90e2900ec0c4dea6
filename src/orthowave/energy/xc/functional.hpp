// A sum of libxc's LDA and GGA functionals, point by point.
#pragma once

#include <Eigen/Core>
#include <memory>
#include <string>
#include <vector>

struct xc_func_type;

namespace orthowave::detail {

class Functional {
 public:
  /// One column for each point, in libxc's layout: ρ has a row for each spin, and σ is |∇ρ|² or
  /// (∇ρ↑·∇ρ↑, ∇ρ↑·∇ρ↓, ∇ρ↓·∇ρ↓).
  struct Values {
    Eigen::ArrayXd energy;     ///< per volume
    Eigen::ArrayXXd by_rho;    ///< ∂energy/∂ρ
    Eigen::ArrayXXd by_sigma;  ///< ∂energy/∂σ
  };

  /// `name` is "lda", "pbe", or libxc names joined by +. Throws InputError if it is no LDA or GGA.
  Functional(const std::string& name, int spins);

  bool uses_gradient() const { return uses_gradient_; }
  /// The sum of just those parts that are exchange.
  Functional exchange() const;

  /// For densities that are not negative.
  Values operator()(const Eigen::ArrayXXd& rho, const Eigen::ArrayXXd& sigma) const;

 private:
  std::vector<std::shared_ptr<xc_func_type>> parts_;
  bool uses_gradient_ = false;
};

std::string xc_library();

}  // namespace orthowave::detail
