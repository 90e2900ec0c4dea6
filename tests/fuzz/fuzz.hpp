// A reader may accept its input or throw InputError. Anything else is a finding.
#pragma once

#include <cstdint>
#include <string>

#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/error.hpp"

/// Each target defines this. The text has been through decode_text, as a file's would have.
void read_input(const std::string& text);

/// Inputs name other files. The fuzzer is kept to those in its working folder, tests/data/inputs.
inline bool may_leave_folder(const std::string& text) {
  for (std::size_t at = 0; (at = text.find('/', at)) != std::string::npos; ++at) {
    if (at + 1 < text.size() &&
        std::string(" \n0123456789(").find(text[at + 1]) == std::string::npos)
      return true;
  }
  return text.find("..") != std::string::npos || text.find("\\u") != std::string::npos ||
         text.find("\\U") != std::string::npos;
}

// NOLINTNEXTLINE(misc-definitions-in-headers): a target is one source file
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  try {
    read_input(orthowave::detail::decode_text({bytes, bytes + size}, "input"));
  } catch (const orthowave::InputError&) {
  }
  return 0;
}
