// Takes the place of ThreadSanitizer's runtime, so that every load and store of a kernel comes
// here. Counts the distinct 32-byte sectors that they touch outside the stack.
#include <cstdint>
#include <unordered_set>

static std::unordered_set<uintptr_t> sectors;

static void touch(void* address, uintptr_t size) {
  const auto first = uintptr_t(address), stack = uintptr_t(__builtin_frame_address(0));
  if (first - stack < 1 << 20) return;
  for (uintptr_t sector = first / 32; sector <= (first + size - 1) / 32; ++sector)
    sectors.insert(sector);
}

#define HOOKS(size)                                                           \
  extern "C" void __tsan_read##size(void* at) { touch(at, size); }            \
  extern "C" void __tsan_write##size(void* at) { touch(at, size); }           \
  extern "C" void __tsan_unaligned_read##size(void* at) { touch(at, size); }  \
  extern "C" void __tsan_unaligned_write##size(void* at) { touch(at, size); }
HOOKS(1) HOOKS(2) HOOKS(4) HOOKS(8) HOOKS(16)

extern "C" void __tsan_read_range(void* at, uintptr_t size) { touch(at, size); }
extern "C" void __tsan_write_range(void* at, uintptr_t size) { touch(at, size); }
extern "C" void __tsan_init() {}
extern "C" void __tsan_func_entry(void*) {}
extern "C" void __tsan_func_exit() {}

extern "C" long take_sectors() {
  const long count = sectors.size();
  sectors.clear();
  return count;
}
