// The parts of the reproduction. Each prints Markdown, with the paper's figures in parentheses.
#pragma once

#include <fmt/format.h>

#include <chrono>
#include <initializer_list>
#include <string>
#include <string_view>

#include "orthowave/stiefel/minimize.hpp"
#include "orthowave/stiefel/random.hpp"

namespace paper {

namespace stiefel = orthowave::stiefel;
using Eigen::MatrixXd;

void update_costs();                                // Table 1
void update_overhead();                             // an iteration against its matrix products
void feasibility_drift(const std::string& series);  // Figure 1
void plain_correlation();                           // Ex. 2 and Ex. 3 with H = 1
void generated_correlation();                       // Tables 3 and 4, on data like Ex. 4 and 8
void low_rank_directions();                         // the remark before Lemma 3.2
void weighted_correlation();                        // Table 4
void fixed_correlation();                           // Table 5
void quadratics(int starts, int columns);  // Tables 7 and 8; 0 means a quick choice, and all p

inline void heading(std::string_view title, std::initializer_list<std::string_view> columns) {
  fmt::print("\n## {}\n\n|", title);
  std::string rule = "|";
  for (const auto column : columns) {
    fmt::print(" {} |", column);
    rule += "---|";
  }
  fmt::print("\n{}\n", rule);
}

class Stopwatch {
 public:
  double seconds() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

}  // namespace paper
