// A flat list of named values, as a JSON object or as lines of text.
#pragma once

#include <string>
#include <utility>
#include <variant>
#include <vector>

namespace orthowave::detail {

using SummaryFields =
    std::vector<std::pair<std::string, std::variant<bool, long, double, std::string>>>;

std::string summary_as_json(const SummaryFields& fields);
std::string summary_as_text(const SummaryFields& fields);

}  // namespace orthowave::detail
