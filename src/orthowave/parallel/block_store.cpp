#include "orthowave/parallel/block_store.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <linux/magic.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <cstring>

#include "orthowave/structure/error.hpp"

namespace orthowave::detail {
namespace {

[[noreturn]] void fail_scratch(const std::string& folder, const char* verb) {
  throw InputError(
      fmt::format("cannot {} the scratch file in {}: {}. Set ORTHOWAVE_SCRATCH to another "
                  "folder, or allow more memory",
                  verb, folder, std::strerror(errno)));
}

}  // namespace

bool is_in_memory(const std::string& folder) {
  struct statfs system {};
  return statfs(folder.c_str(), &system) == 0 &&
         (system.f_type == TMPFS_MAGIC || system.f_type == RAMFS_MAGIC);
}

std::string scratch_folder() {
  if (const char* own = std::getenv("ORTHOWAVE_SCRATCH"); own && *own != 0) return own;
  const char* usual = std::getenv("TMPDIR");
  return usual && *usual != 0 && !is_in_memory(usual) ? usual : "/var/tmp";
}

BlockStore::BlockStore(Index blocks, double capacity)
    : capacity_(capacity), folder_(scratch_folder()), visits_(blocks), of_blocks_(blocks) {}

BlockStore::~BlockStore() {
  if (file_ >= 0) close(file_);
}

void BlockStore::add(Slot& slot) {
  const std::scoped_lock lock(mutex_);
  of_blocks_[slot.block].push_back(&slot);
}

void BlockStore::remove(Slot& slot) {
  const std::scoped_lock lock(mutex_);
  std::erase(of_blocks_[slot.block], &slot);
  if (slot.counted > 0) in_memory_.erase(slot.place);
  held_ -= slot.counted;
  if (slot.room > 0) free_places_.emplace(slot.room, slot.offset);
}

void BlockStore::use(Slot& slot, Access access) {
  const std::scoped_lock only_one(slot.loading);
  if (slot.is_away && access != Access::overwrite) {
    slot.allocate();
    transfer(slot, false);
  }
  slot.is_changed |= access != Access::read;
  const std::scoped_lock lock(mutex_);
  slot.is_away = false;
  if (slot.counted > 0) in_memory_.splice(in_memory_.end(), in_memory_, slot.place);
}

void BlockStore::visit(Index b, const std::function<void(Index)>& body) {
  {
    const std::scoped_lock visiting(visits_[b]);
    body(b);
    const std::scoped_lock lock(mutex_);
    for (Slot* slot : of_blocks_[b]) {
      const std::size_t before = std::exchange(slot->counted, slot->bytes().size());
      held_ += slot->counted - before;
      if (before == 0 && slot->counted > 0) slot->place = in_memory_.insert(in_memory_.end(), slot);
      if (before > 0 && slot->counted == 0) in_memory_.erase(slot->place);
    }
  }
  while (Slot* slot = take_oldest()) {
    const std::scoped_lock visiting(std::adopt_lock, visits_[slot->block]);
    if (slot->is_changed) transfer(*slot, true);
    slot->is_changed = false;
    slot->release();
  }
}

/// None if the rest fits. It comes with a place in the file, and with its block locked.
auto BlockStore::take_oldest() -> Slot* {
  const std::scoped_lock lock(mutex_);
  if (static_cast<double>(held_) <= capacity_) return nullptr;
  if (file_ < 0) {
    std::string name = folder_ + "/orthowave-XXXXXX";
    if ((file_ = mkostemp(name.data(), O_CLOEXEC)) < 0) fail_scratch(folder_, "make");
    unlink(name.c_str());
  }
  for (Slot* slot : in_memory_) {
    if (!visits_[slot->block].try_lock()) continue;
    in_memory_.erase(slot->place);
    slot->is_away = true;
    held_ -= std::exchange(slot->counted, 0);
    const std::size_t size = slot->bytes().size();
    if (slot->room >= size) return slot;
    if (slot->room > 0) free_places_.emplace(slot->room, slot->offset);
    const auto free = free_places_.lower_bound(size);
    if (free != free_places_.end() && free->first < 3 * size / 2) {
      std::tie(slot->room, slot->offset) = *free;
      free_places_.erase(free);
    } else {
      slot->room = size;
      slot->offset = std::exchange(file_size_, file_size_ + size);
    }
    return slot;
  }
  return nullptr;
}

void BlockStore::transfer(Slot& slot, bool writes) const {
  auto offset = static_cast<off_t>(slot.offset);
  for (std::span<std::byte> rest = slot.bytes(); !rest.empty();) {
    const ssize_t done = writes ? pwrite(file_, rest.data(), rest.size(), offset)
                                : pread(file_, rest.data(), rest.size(), offset);
    if (done < 0 && errno == EINTR) continue;
    if (done <= 0) fail_scratch(folder_, writes ? "write" : "read");
    rest = rest.subspan(done);
    offset += done;
  }
}

}  // namespace orthowave::detail
