// Writing that never harms the previous file: write beside it, sync, and rename.
#pragma once

#include <filesystem>
#include <string_view>

namespace orthowave::detail {

/// The file that writing to `path` reaches, through any links, whether it exists or not.
std::filesystem::path final_target(const std::filesystem::path& path);

class SafeFile {
 public:
  explicit SafeFile(std::filesystem::path target);
  /// Removes the draft unless it was committed.
  ~SafeFile();
  SafeFile(const SafeFile&) = delete;
  SafeFile& operator=(const SafeFile&) = delete;

  /// Where to write.
  const std::filesystem::path& draft() const { return draft_; }
  void commit() const;

 private:
  std::filesystem::path target_;
  std::filesystem::path draft_;
};

void write_text_file(const std::filesystem::path& path, std::string_view text);

/// Throws InputError now if writing `path` later would fail for want of a folder or a permission.
void require_writable(const std::filesystem::path& path);

}  // namespace orthowave::detail
