#include "orthowave/io/text/safe_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <charconv>
#include <chrono>
#include <csignal>
#include <cstring>
#include <fstream>
#include <map>
#include <utility>
#include <vector>

#include "orthowave/structure/error.hpp"

namespace orthowave::detail {
namespace {

constexpr int most_links = 40;

[[noreturn]] void fail_to_write(const std::filesystem::path& path, const char* cause) {
  throw InputError(fmt::format("{}: cannot write: {}", path.string(), cause));
}

std::filesystem::path behind_links(std::filesystem::path path) {
  std::error_code ignored;
  for (int links = 0; std::filesystem::is_symlink(path, ignored); ++links) {
    if (links == most_links) fail_to_write(path, std::strerror(ELOOP));
    path = path.parent_path() / std::filesystem::read_symlink(path, ignored);
  }
  return path;
}

/// The folder is listed once, since a batch may write thousands of files into it.
const std::vector<std::filesystem::path>& drafts_in(const std::filesystem::path& folder) {
  thread_local std::map<std::filesystem::path, std::vector<std::filesystem::path>> listed;
  const auto [drafts, is_new] = listed.try_emplace(folder);
  if (!is_new) return drafts->second;
  std::error_code error;
  for (std::filesystem::directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error))
    if (entry->path().extension() == ".partial") drafts->second.push_back(entry->path());
  return drafts->second;
}

/// Those that killed processes have left beside `target`. Of another machine's, only the age tells.
void remove_stale_drafts(const std::filesystem::path& target, const std::string& host) {
  const std::string start = target.filename().string() + '.';
  std::error_code error;
  const std::filesystem::path folder = std::filesystem::absolute(target, error).parent_path();
  for (const auto& draft : drafts_in(folder)) {
    const std::string name = draft.stem().string();
    const std::size_t dash = name.rfind('-');
    if (!name.starts_with(start) || dash == std::string::npos || dash < start.size()) continue;
    pid_t process = 0;
    const char* const last = name.data() + name.size();
    if (std::from_chars(name.data() + dash + 1, last, process).ptr != last || process <= 0)
      continue;
    std::error_code ignored;
    const auto age = std::filesystem::file_time_type::clock::now() -
                     std::filesystem::last_write_time(draft, ignored);
    const bool is_of_this_machine = name.substr(start.size(), dash - start.size()) == host;
    if (is_of_this_machine ? ::kill(process, 0) != 0 && errno == ESRCH
                           : !ignored && age > std::chrono::hours(24))
      std::filesystem::remove(draft, ignored);
  }
}

}  // namespace

std::filesystem::path final_target(const std::filesystem::path& path) {
  std::error_code ignored;
  return std::filesystem::weakly_canonical(std::filesystem::absolute(behind_links(path)), ignored);
}

// A rename would replace a link or a device, not write through it.
SafeFile::SafeFile(std::filesystem::path target) : target_(behind_links(std::move(target))) {
  std::error_code ignored;
  if (std::filesystem::exists(target_, ignored)) {
    if (!std::filesystem::is_regular_file(target_, ignored))
      fail_to_write(target_, "it is not a regular file");
    if (::access(target_.c_str(), W_OK) != 0) fail_to_write(target_, std::strerror(errno));
  }
  // Processes on several machines may be given the same target.
  std::array<char, 33> host{};
  ::gethostname(host.data(), host.size() - 1);
  draft_ = fmt::format("{}.{}-{}.partial", target_.string(), host.data(), ::getpid());
  remove_stale_drafts(target_, host.data());
}

SafeFile::~SafeFile() {
  std::error_code ignored;
  std::filesystem::remove(draft_, ignored);
}

void SafeFile::commit() const {
  const int file = ::open(draft_.c_str(), O_RDONLY | O_CLOEXEC);
  if (struct stat old{}; file >= 0 && ::stat(target_.c_str(), &old) == 0) {
    // Only root may keep the owner. Without the group, its rights would pass to another.
    const bool has_group =
        ::fchown(file, old.st_uid, old.st_gid) == 0 || ::fchown(file, -1, old.st_gid) == 0;
    ::fchmod(file, old.st_mode & (has_group ? 0777 : 0707));
  }
  const bool synced = file >= 0 && ::fsync(file) == 0;
  const int cause = errno;
  if (file >= 0) ::close(file);
  if (!synced) fail_to_write(target_, std::strerror(cause));
  if (std::rename(draft_.c_str(), target_.c_str()) != 0)
    fail_to_write(target_, std::strerror(errno));
}

FileClaim::FileClaim(const std::filesystem::path& target) : lock_(final_target(target)) {
  lock_.replace_filename('.' + lock_.filename().string() + ".lock");
  // A holder removes the file as it leaves, so the one that was opened may be gone.
  for (int attempt = 0; attempt < 10; ++attempt) {
    file_ = ::open(lock_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);
    if (file_ < 0) return;
    const bool is_taken = ::flock(file_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
    if (struct stat opened{}; !is_taken && (::fstat(file_, &opened) != 0 || opened.st_nlink > 0))
      return;
    ::close(file_);
    if (is_taken) break;
  }
  fail_to_write(target, "another run is writing it: wait for that, or choose another name");
}

FileClaim::~FileClaim() {
  if (file_ < 0) return;
  ::unlink(lock_.c_str());
  ::close(file_);
}

void write_text_file(const std::filesystem::path& path, std::string_view text) {
  const auto write_to = [&](const std::filesystem::path& place) {
    std::ofstream stream(place, std::ios::binary);
    stream << text;
    stream.close();
    if (!stream) fail_to_write(path, std::strerror(errno));
  };
  std::error_code ignored;
  if (is_character_file(path, ignored) || is_fifo(path, ignored)) return write_to(path);
  const SafeFile file(path);
  write_to(file.draft());
  file.commit();
}

void require_writable(const std::filesystem::path& path) {
  const SafeFile file(path);
  if (!std::ofstream(file.draft())) fail_to_write(path, std::strerror(errno));
}

}  // namespace orthowave::detail
