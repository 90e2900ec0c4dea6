#pragma once

#include <optional>
#include <span>
#include <string_view>

namespace orthowave::detail {

/// The known word that `word` is most likely a slip for, if any is near enough.
std::optional<std::string_view> nearest_word(std::string_view word,
                                             std::span<const std::string_view> known);

}  // namespace orthowave::detail
