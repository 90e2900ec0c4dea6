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

/// While it lives, no other process can claim the target. It locks a hidden file beside that, since
/// a rename replaces the target itself. On a file system without locks it does nothing.
class FileClaim {
 public:
  /// Throws InputError if another process has the claim.
  explicit FileClaim(const std::filesystem::path& target);
  ~FileClaim();
  FileClaim(const FileClaim&) = delete;
  FileClaim& operator=(const FileClaim&) = delete;

 private:
  std::filesystem::path lock_;
  int file_ = -1;
};

void write_text_file(const std::filesystem::path& path, std::string_view text);

/// Throws InputError now if writing `path` later would fail for want of a folder or a permission.
void require_writable(const std::filesystem::path& path);

}  // namespace orthowave::detail
