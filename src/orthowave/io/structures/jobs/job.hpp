// What the inputs of Gaussian and ORCA share: several jobs in a file, and a method by name.
#pragma once

#include <map>

#include "orthowave/io/geometry.hpp"
#include "orthowave/io/text/lines.hpp"

namespace orthowave::detail {

/// The lines of the job with the number `frame`, which by default is the first. A line that starts
/// with `separator`, which is in lower case, parts two jobs.
Lines choose_job(std::string_view text, std::string_view file, std::string_view separator,
                 std::optional<int> frame, std::vector<std::string>& notes);

enum class JobProgram { gaussian, orca };

/// The method that a keyword in lower case names, if it is one. The two programs differ on B3LYP.
std::optional<NamedMethod> method_of_keyword(std::string_view keyword, JobProgram program);

/// `ending` is that of --xc, or empty for a kind of dispersion that is not available.
void add_dispersion(NamedMethod& method, std::string_view keyword, std::string_view ending);

/// For a part of the job's model that the run lacks.
void warn_of_omission(const Lines& place, std::string_view what, Geometry& geometry);

/// The first such cause is kept.
void bar_relaxing(const Lines& place, std::string_view what, Geometry& geometry);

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
