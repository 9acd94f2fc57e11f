#include "dem/parallel/memory.hpp"

#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>

#include <memory>

#include "dem/parallel/loops.hpp"

namespace arenite::dem {

void map_pages(void* start, std::size_t bytes) {
  constexpr std::size_t share = std::size_t{1} << 20;
  if (std::align(sysconf(_SC_PAGESIZE), 2 * share, start, bytes) == nullptr) return;
  // A hint, which an older kernel refuses.
  for_tasks(bytes / share, [&](std::size_t task) {
    madvise(static_cast<char*>(start) + task * share, share, MADV_POPULATE_WRITE);
  });
}

void release_freed_memory(std::size_t grain_count) {
  if (grain_count > 300000) malloc_trim(0);
}

}  // namespace arenite::dem
