#include "components/buffer.hpp"

#include <sys/mman.h>

#include <atomic>
#include <cstdint>
#include <cstring>
#include <new>

namespace sparsepic {
namespace {

constexpr std::size_t cache_line = 64;
constexpr std::size_t huge_page = std::size_t{2} << 20;

#ifdef __SANITIZE_ADDRESS__
constexpr bool sanitized = true;  // the sanitizer sees overruns only on the heap
#else
constexpr bool sanitized = false;
#endif

// Columns that start at the same offset in a page would compete for the same cache sets.
std::size_t next_stagger() {
  static std::atomic<std::size_t> count = 0;
  return count++ % 64 * 17 * cache_line;
}

}  // namespace

std::shared_ptr<void> allocate_zeroed(std::size_t bytes) {
  bytes += cache_line;  // a vector load may start at the last number
  if (bytes < huge_page / 2 || sanitized) {
    void* memory = ::operator new (bytes, std::align_val_t{cache_line});
    std::memset(memory, 0, bytes);
    return {memory, [](void* block) { ::operator delete (block, std::align_val_t{cache_line}); }};
  }
  const std::size_t stagger = next_stagger();
  const std::size_t mapped = bytes + stagger + huge_page;
  void* region = mmap(nullptr, mapped, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (region == MAP_FAILED) throw std::bad_alloc();
  char* start = static_cast<char*>(region) + (0 - reinterpret_cast<std::uintptr_t>(region)) % huge_page;
#ifdef MADV_HUGEPAGE
  madvise(start, bytes + stagger, MADV_HUGEPAGE);
#endif
  return {start + stagger, [region, mapped](void*) { munmap(region, mapped); }};
}

}  // namespace sparsepic
