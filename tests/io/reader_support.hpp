#pragma once

#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <string>
#include "catch.hpp"

#include "orthowave/io/deck.hpp"
#include "orthowave/structure/error.hpp"

namespace reader_test {

inline const std::filesystem::path data = TEST_DATA "/inputs";

/// A folder that goes away with this object.
class Folder {
 public:
  Folder() { std::filesystem::create_directories(path); }
  ~Folder() {
    std::error_code ignored;
    std::filesystem::remove_all(path, ignored);
  }

  std::filesystem::path write(const std::string& name, const std::string& bytes) const {
    std::ofstream(path / name, std::ios::binary) << bytes;
    return path / name;
  }

  const std::filesystem::path path =
      std::filesystem::temp_directory_path() / ("orthowave-readers-" + std::to_string(getpid()));
};

/// The message of the InputError that `read` throws.
template <class Read>
std::string refusal(Read read) {
  try {
    read();
  } catch (const orthowave::InputError& error) {
    return error.what();
  }
  return "accepted";
}

inline std::string replaced(std::string text, const std::string& from, const std::string& to) {
  REQUIRE(text.find(from) != std::string::npos);
  return text.replace(text.find(from), from.size(), to);
}

inline std::string notes_of(const orthowave::Deck& deck) {
  std::string joined;
  for (const std::string& note : deck.notes) joined += note + '\n';
  return joined;
}

/// A piece of a good input, what replaces it, and a part of the message that must follow.
struct Damage {
  std::string from;
  std::string to;
  std::string message;
};

template <class Parse>
void check_refusals(const std::string& good, Parse parse, const std::vector<Damage>& cases) {
  for (const Damage& damage : cases) {
    const std::string bad = replaced(good, damage.from, damage.to);
    CHECK_THAT(refusal([&] { parse(bad); }), Catch::Contains(damage.message));
  }
}

}  // namespace reader_test
