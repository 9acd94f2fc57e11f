#pragma once

#include <boost/align/aligned_allocator.hpp>
#include <boost/core/noinit_adaptor.hpp>
#include <cstddef>
#include <vector>

namespace arenite::dem {

template <class Value>
using AlignedVector = std::vector<Value, boost::alignment::aligned_allocator<Value, 64>>;

/// Its new values are not set, so that the threads which fill it are the first to touch it.
template <class Value>
using RawVector = std::vector<Value, boost::noinit_adaptor<std::allocator<Value>>>;

/// Has all threads map the pages of a large array, which one thread would fault in one by one. They
/// are huge pages where the system gives them.
void map_pages(void* start, std::size_t bytes);

template <class Item>
void reserve_mapped(std::vector<Item>& items, std::size_t count) {
  items.reserve(count);
  // NOLINTNEXTLINE(bugprone-sizeof-expression): items may be pointers
  map_pages(items.data(), count * sizeof(Item));
}

/// Replaces the items by so many new ones, never holding both.
template <class Item>
void make_anew(std::vector<Item>& items, std::size_t count) {
  if (count > items.capacity()) items = std::vector<Item>();
  items.clear();
  reserve_mapped(items, count);
  items.resize(count);
}

/// Hands back to the system what the allocator keeps of freed arrays, if the specimen is large.
void release_freed_memory(std::size_t grain_count);

}  // namespace arenite::dem
