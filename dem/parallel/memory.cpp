#include "dem/parallel/memory.hpp"

#include <malloc.h>
#include <sys/mman.h>

#include <memory>

#include "dem/parallel/loops.hpp"

namespace arenite::dem {

void map_pages(void* start, std::size_t bytes) {
  constexpr std::size_t share = std::size_t{2} << 20;  // a huge page
  if (std::align(share, share, start, bytes) == nullptr) return;
  // Hints, which an older kernel refuses.
  madvise(start, bytes / share * share, MADV_HUGEPAGE);
  for_tasks(bytes / share, [&](std::size_t task) {
    madvise(static_cast<char*>(start) + task * share, share, MADV_POPULATE_WRITE);
  });
}

void release_freed_memory(std::size_t grain_count) {
  if (grain_count > 300000) malloc_trim(0);
}

}  // namespace arenite::dem
