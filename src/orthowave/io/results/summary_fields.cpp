// A flat list of named values, as a JSON object or as lines of text.
#include "orthowave/io/results/plain_text.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

namespace orthowave::detail {

std::string summary_as_json(const SummaryFields& fields) {
  nlohmann::ordered_json object;
  for (const auto& field : fields)
    std::visit([&](const auto& value) { object[field.first] = value; }, field.second);
  return object.dump(2) + '\n';
}

std::string summary_as_text(const SummaryFields& fields) {
  std::string text;
  for (const auto& [name, value] : fields) {
    const double* real = std::get_if<double>(&value);
    const auto plainly = [](const auto& held) { return fmt::format("{}", held); };
    text += fmt::format("{:16}{}\n", name,
                        real ? fmt::format("{:.7g}", *real) : std::visit(plainly, value));
  }
  return text;
}

}  // namespace orthowave::detail
