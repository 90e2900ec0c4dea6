// orthowave correlation: the nearest correlation matrix.
#include "orthowave/problems/correlation.hpp"

#include <fmt/format.h>

#include <chrono>
#include <limits>
#include <optional>

#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "cli/outputs.hpp"
#include "orthowave/io/matrix_file.hpp"
#include "orthowave/io/results/plain_text.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave::cli {
namespace {

/// Throws for the first entry that `allowed(row, column, value)` refuses. Missing ones pass.
template <class Allowed>
void require_entries(const LabelledMatrix& matrix, const std::string& file, const char* rule,
                     Allowed allowed) {
  for (Eigen::Index i = 0; i < matrix.values.rows(); ++i) {
    for (Eigen::Index j = 0; j < matrix.values.cols(); ++j) {
      const double value = matrix.values(i, j);
      if (std::isnan(value) || allowed(i, j, value)) continue;
      throw InputError(
          fmt::format("{}: {} is {}, but {}", file, matrix.cell_name(i, j), value, rule));
    }
  }
}

class CorrelationCommand {
 public:
  explicit CorrelationCommand(CLI::App& app) {
    app.add_option("matrix", matrix_, "A symmetric matrix: CSV, Matrix Market or HDF5")->required();
    app.add_option("--rank", rank_, "The highest rank that the result may have. Default: any");
    app.add_option("--least-eigenvalue", options_.least_eigenvalue,
                   "Of the resulting correlations. With 1e-8, say, Cholesky accepts them");
    app.add_flag("--covariance", options_.covariance,
                 "Scale covariances to correlations, repair those, and scale back");
    app.add_option("--weights", weights_, "A matrix of weights; zero ignores an entry");
    app.add_option("--fixed", fixed_,
                   "A matrix of entries that the result must have; empty cells are free");
    app.add_option("--output", output_, "Write the result to a .csv, .tsv, .mtx or .h5 file");
    app.add_option("--tolerance", options_.solver.tolerance,
                   "Of the gradient, relative to its scale")
        ->capture_default_str()
        ->check(CLI::PositiveNumber);
    app.add_option("--max-iterations", options_.solver.max_iterations,
                   "The limit for one minimization")
        ->capture_default_str()
        ->check(CLI::NonNegativeNumber);
    app.add_flag("--json", json_, "Print the summary as one JSON object");
  }

  int operator()(const Communicator& world) const {
    // An HDF5 path may name a data set after a colon.
    const auto file_of = [](const std::string& name) {
      return std::filesystem::exists(name) ? name : name.substr(0, name.rfind(':'));
    };
    if (!std::filesystem::is_other(output_))
      check_outputs({{output_, FileKind::matrix}},
                    {file_of(matrix_), file_of(weights_), file_of(fixed_)}, world);
    LabelledMatrix matrix = read_matrix(matrix_);
    const Eigen::Index n = matrix.values.rows();
    const Eigen::Index rank = rank_.value_or(n);
    if (rank < 1 || rank > n)
      throw InputError(fmt::format(
          "--rank is {}, but must lie between 1 and {}, the size of the matrix", rank, n));
    if (options_.covariance) {
      require_entries(matrix, matrix_, "a variance must be positive",
                      [](auto i, auto j, double value) { return i != j || value > 0; });
    } else {
      require_correlations(matrix);
      if (world.is_root()) warn_of_odd_entries(matrix);
    }
    problems::CorrelationOptions options = options_;
    options.weights = weights(matrix);
    options.fixed = fixed(matrix);

    const auto began = std::chrono::steady_clock::now();
    const auto result = problems::nearest_correlation(matrix.values, rank, options);
    const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - began;
    if (world.is_root()) {
      const Eigen::Index missing =
          (matrix.values.array().isNaN() && matrix.values.transpose().array().isNaN()).count();
      if (!output_.empty()) {
        matrix.values = result.matrix();
        for (const std::string& note : keep_earlier_work({{output_, FileKind::matrix}}, {}))
          Console(world, true).aside(fmt::format("* {}\n", note));
        write_matrix(output_, matrix);
      }
      report(result, missing, seconds.count());
    }
    return result.converged() ? 0 : not_converged;
  }

 private:
  Eigen::MatrixXd weights(const LabelledMatrix& matrix) const {
    if (weights_.empty()) return {};
    const LabelledMatrix h = read_matrix(weights_, {.rows = matrix.values.rows()});
    require_entries(h, weights_, "a weight cannot be negative",
                    [](auto, auto, double value) { return value >= 0; });
    return aligned_with(matrix, h, weights_).values;
  }

  Eigen::MatrixXd fixed(const LabelledMatrix& matrix) const {
    if (fixed_.empty()) return {};
    const LabelledMatrix q = read_matrix(
        fixed_,
        {.unlisted = std::numeric_limits<double>::quiet_NaN(), .rows = matrix.values.rows()});
    if (options_.covariance) return aligned_with(matrix, q, fixed_).values;
    require_entries(
        q, fixed_,
        "a correlation lies in [-1, 1] and is 1 on the diagonal; leave free entries empty",
        [](auto i, auto j, double value) { return i == j ? value == 1 : std::abs(value) <= 1; });
    return aligned_with(matrix, q, fixed_).values;
  }

  /// What `nearest_correlation` refuses, with the names of the cells and of the flags.
  void require_correlations(const LabelledMatrix& matrix) const {
    const Eigen::MatrixXd& c = matrix.values;
    const Eigen::Index last = c.rows() - 1;
    const bool is_triangle = last == 0 || std::isnan(c(0, last)) || std::isnan(c(last, 0));
    const auto cause = [&](double value) -> std::string {
      if (value == 100) return "these seem to be percentages: write them with %, or divide by 100";
      const std::string covariance = "for a covariance matrix, add --covariance";
      if (is_triangle && std::abs(value) < 1)
        return "if this is a triangle without its diagonal, add that diagonal of ones; " +
               covariance;
      return value > 0 ? covariance : "a covariance is positive there, so this is neither";
    };
    for (Eigen::Index i = 0; i <= last; ++i) {
      if (!(std::abs(c(i, i) - 1) > problems::detail::diagonal_slack)) continue;
      throw InputError(
          fmt::format("{}: {} is {}, but a correlation matrix has ones on its diagonal; {}",
                      matrix_, matrix.cell_name(i, i), c(i, i), cause(c(i, i))));
    }
    require_entries(matrix, matrix_,
                    "a correlation lies in [-1, 1]; write percentages with %, and give a "
                    "covariance matrix its diagonal and --covariance",
                    [](auto, auto, double value) {
                      return std::abs(value) <= problems::detail::largest_correlation;
                    });
  }

  /// Estimates and stressed scenarios may stray a little.
  void warn_of_odd_entries(const LabelledMatrix& matrix) const {
    try {
      require_entries(matrix, matrix_, "a correlation lies in [-1, 1] and is 1 on the diagonal",
                      [](auto i, auto j, double value) {
                        return (i == j ? std::abs(value - 1) : std::abs(value) - 1) < 1e-6;
                      });
    } catch (const InputError& oddity) {
      fmt::print(stderr, "orthowave: warning: {}\n", oddity.what());
    }
  }

  void report(const problems::CorrelationResult& result, Eigen::Index missing,
              double seconds) const {
    const detail::SummaryFields summary = {
        {"converged", result.converged()},
        {"status", std::string(to_string(result.status))},
        {"message", result.intact.size() > 0 ? "the matrix needs no repair" : result.message()},
        {"size", result.x.cols()},
        {"rank", result.x.rows()},
        {"missing", missing},
        {"residual", result.residual},
        {"start_residual", result.start_residual},
        {"feasibility", result.feasibility},
        {"violation", result.violation},
        {"iterations", long{result.iterations}},
        {"evaluations", long{result.evaluations}},
        {"seconds", seconds}};
    if (json_) return fmt::print("{}", detail::summary_as_json(summary));
    fmt::print("{}", detail::summary_as_text(summary));
    if (result.violation > problems::CorrelationOptions().violation_tolerance) {
      fmt::print(
          "The fixed entries were not met. They may contradict each other, or need a higher "
          "rank.\n");
    }
  }

  std::string matrix_, weights_, fixed_, output_;
  std::optional<Eigen::Index> rank_;
  problems::CorrelationOptions options_;
  bool json_ = false;
};

}  // namespace

void add_correlation(CLI::App& app, int& exit_status, const Communicator& world) {
  add_command<CorrelationCommand>(
      *app.add_subcommand("correlation", "Find the nearest correlation matrix, or one of low rank"),
      exit_status, world);
}

}  // namespace orthowave::cli
