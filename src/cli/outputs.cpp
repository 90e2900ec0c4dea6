#include "cli/outputs.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <csignal>

#include "orthowave/io/text/on_root.hpp"
#include "orthowave/io/text/safe_file.hpp"

namespace orthowave::cli {

bool same_file(const std::filesystem::path& a, const std::filesystem::path& b) {
  if (a.empty() || b.empty()) return false;
  std::error_code ignored;
  return std::filesystem::equivalent(a, b, ignored) ||
         detail::final_target(a) == detail::final_target(b);
}

void check_outputs(const Paths& outputs, const Paths& inputs, const Communicator& world) {
  for (auto output = outputs.begin(); output != outputs.end(); ++output) {
    if (output->empty()) continue;
    std::signal(SIGPIPE, SIG_IGN);  // a reader of the progress that has left must not cost the file
    detail::on_root(world, [&] {
      const auto is_it = [&](const std::filesystem::path& other) {
        return same_file(*output, other);
      };
      if (const auto input = std::ranges::find_if(inputs, is_it); input != inputs.end())
        throw InputError(fmt::format("{}: writing it would destroy the input {}", output->string(),
                                     input->string()));
      if (std::any_of(outputs.begin(), output, is_it) ||
          (std::filesystem::is_regular_file("/dev/stdout") && is_it("/dev/stdout")))
        throw InputError(fmt::format("{}: two outputs have this name", output->string()));
      detail::require_writable(*output);
    });
  }
}

}  // namespace orthowave::cli
