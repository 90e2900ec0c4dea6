// orthowave correlation: the nearest correlation matrix of a given rank.
#include "orthowave/problems/correlation.hpp"

#include <fmt/core.h>

#include <chrono>
#include <limits>
#include <nlohmann/json.hpp>

#include "cli/commands.hpp"
#include "orthowave/io/matrix_file.hpp"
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
    app.add_option("--rank", rank_, "The highest rank that the result may have")->required();
    app.add_option("--weights", weights_, "A matrix of weights; zero ignores an entry");
    app.add_option("--fixed", fixed_,
                   "A matrix of entries that the result must have; empty cells are free");
    app.add_option("--output", output_, "Write the result to a .csv, .tsv, .mtx or .h5 file");
    app.add_option("--tolerance", solver_.tolerance, "Of the gradient, relative to the first")
        ->capture_default_str()
        ->check(CLI::PositiveNumber);
    app.add_option("--max-iterations", solver_.max_iterations, "The limit for one minimization")
        ->capture_default_str()
        ->check(CLI::NonNegativeNumber);
    app.add_flag("--json", json_, "Print the summary as one JSON object");
  }

  int operator()(const Communicator& world) const {
    LabelledMatrix matrix = read_matrix(matrix_);
    const Eigen::Index n = matrix.values.rows();
    if (rank_ < 1 || rank_ > n)
      throw InputError(fmt::format(
          "--rank is {}, but must lie between 1 and {}, the size of the matrix", rank_, n));
    const problems::CorrelationOptions options{
        .weights = weights(matrix), .fixed = fixed(matrix), .solver = solver_};
    if (world.is_root()) warn_of_odd_entries(matrix);

    const auto began = std::chrono::steady_clock::now();
    const auto result = problems::nearest_correlation(matrix.values, rank_, options);
    const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - began;
    if (world.is_root()) {
      const Eigen::Index missing =
          (matrix.values.array().isNaN() && matrix.values.transpose().array().isNaN()).count();
      if (!output_.empty()) {
        matrix.values = result.matrix();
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
    require_entries(
        q, fixed_,
        "a correlation lies in [-1, 1] and is 1 on the diagonal; leave free entries empty",
        [](auto i, auto j, double value) { return i == j ? value == 1 : std::abs(value) <= 1; });
    return aligned_with(matrix, q, fixed_).values;
  }

  /// The problem has a meaning for any symmetric matrix, but seldom the intended one.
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
    const nlohmann::ordered_json summary = {{"converged", result.converged()},
                                            {"status", to_string(result.status)},
                                            {"size", result.x.cols()},
                                            {"rank", rank_},
                                            {"missing", missing},
                                            {"residual", result.residual},
                                            {"start_residual", result.start_residual},
                                            {"feasibility", result.feasibility},
                                            {"violation", result.violation},
                                            {"iterations", result.iterations},
                                            {"evaluations", result.evaluations},
                                            {"seconds", seconds}};
    if (json_) return fmt::print("{}\n", summary.dump(2));
    for (const auto& item : summary.items()) {
      const auto& value = item.value();
      fmt::print("{:16}{}\n", item.key(),
                 value.is_number_float() ? fmt::format("{:.7g}", value.get<double>())
                 : value.is_string()     ? value.get<std::string>()
                                         : value.dump());
    }
    if (result.violation > problems::CorrelationOptions().violation_tolerance) {
      fmt::print(
          "The fixed entries were not met. They may contradict each other, or need a higher "
          "rank.\n");
    }
  }

  std::string matrix_, weights_, fixed_, output_;
  Eigen::Index rank_ = 0;
  stiefel::Options solver_ = problems::CorrelationOptions().solver;
  bool json_ = false;
};

}  // namespace

void add_correlation(CLI::App& app, int& exit_status, const Communicator& world) {
  add_command<CorrelationCommand>(
      *app.add_subcommand("correlation", "Find the nearest correlation matrix of a given rank"),
      exit_status, world);
}

}  // namespace orthowave::cli
