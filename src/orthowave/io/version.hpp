#pragma once

#include <string>
#include <vector>

namespace orthowave {

std::string version();

/// The name and version of each library in this build.
std::vector<std::string> libraries();

}  // namespace orthowave
