// The average of on-site matrices over a space group. An operation takes ρ of an atom to DρDᵀ at
// its image, where D turns the harmonics. It mixes the columns like those of a density, and time
// reversal takes each matrix to its transpose.
#pragma once

#include "orthowave/energy/atomic/on_site.hpp"

namespace orthowave::detail {

class SiteAverage {
 public:
  SiteAverage(const Sites& sites, const SymmetryOperations& group);

  void operator()(OnSite& matrices) const;

 private:
  const Ions& ions_;
  const Sites& sites_;
  const SymmetryOperations& group_;
  bool has_time_reversal_;
  std::map<int, std::vector<Matrix<double>>> turns_;  // D of each species and operation
};

}  // namespace orthowave::detail
