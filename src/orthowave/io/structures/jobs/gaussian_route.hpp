// The route of a Gaussian input: keywords with options, as in opt=(ts,calcfc) or B3LYP/6-31G(d).
#pragma once

#include <map>

#include "orthowave/io/structures/jobs/job.hpp"

namespace orthowave::detail {

class GaussianRoute {
 public:
  /// Sets the geometry's method, and accounts for every keyword. `place` is at the route.
  GaussianRoute(std::string_view text, const Lines& place, Geometry& geometry);

  /// Whether a keyword has an option, either of which may be given by its start.
  bool has(std::string_view keyword, std::string_view option = "") const;

  /// In bohr.
  double unit() const;

 private:
  std::multimap<std::string, std::string> options_;  // in lower case, with blanks between
};

}  // namespace orthowave::detail
