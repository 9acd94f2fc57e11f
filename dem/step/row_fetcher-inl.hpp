// Asks for a block's rows before the step needs them. Highway includes this file once for each
// instruction set.

#if defined(ARENITE_ROW_FETCHER_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef ARENITE_ROW_FETCHER_INL
#undef ARENITE_ROW_FETCHER_INL
#else
#define ARENITE_ROW_FETCHER_INL
#endif

#include "dem/parallel/lanes-inl.hpp"
#include "dem/step/block.hpp"

HWY_BEFORE_NAMESPACE();
namespace arenite::dem::HWY_NAMESPACE {

/// Rows lie in main memory, or with another core. This walks ahead through those that the block
/// will read, its own and then its ghosts', or else through the ghosts that it will write. It asks
/// for a few at a time, as the processor drops a burst of requests.
template <int dim, bool writing>
class RowFetcher {
 public:
  /// Inner pairs that do not wrap do the asking, and spread it evenly over their vectors.
  RowFetcher(const Block<dim>& block, const Segment<dim>& segment) : block_(block) {
    if (segment.kind != Segment<dim>::Kind::inner || segment.wraps) return;
    runs_ = writing ? block.readers.size() : 2;
    // A block has about as many ghosts in others as of them.
    const int rows = static_cast<int>(block.ghosts.size() + (writing ? 0 : block.rows.blank));
    const int vectors = static_cast<int>(segment.active.count) / lane_count + 1;
    const int wanted = rows + rows / 16;
    pace_ = std::min(wanted / (2 * vectors) + 1, (lane_count + 1) / 2);
    // Rows to write are asked for late, or they would leave the cache again.
    if (writing) delay_ = vectors - wanted / (2 * pace_);
  }

  /// Once for each vector of pairs.
  HWY_INLINE void fetch() {
    if (writing && --delay_ > 0) return;
    if (left_ <= 0 && !open_run()) return;
    const double* heads = heads_;
    const double* tails = tails_;
    for (int k = 0; k < pace_; ++k) {
      fetch_line(heads);
      fetch_line(heads + Values::head_size);
      if constexpr (dim == 3) fetch_line(tails);
      heads += 2 * Values::head_size;
      tails += 2 * Values::tail_size;
    }
    heads_ = heads;
    tails_ = tails;
    left_ -= 2 * pace_;
  }

 private:
  using Values = Row<dim>;

  HWY_INLINE static void fetch_line(const double* line) {
#if HWY_TARGET == HWY_AVX3 || HWY_TARGET == HWY_AVX2
    // These sets' flags keep the builtin from asking for a line to write.
    if constexpr (writing) {
      asm volatile("prefetchw (%0)" : : "r"(line));
      return;
    }
#endif
    __builtin_prefetch(line, writing ? 1 : 0);
  }

  HWY_INLINE bool open_run() {
    if (next_run_ == runs_) return false;
    const std::size_t run = next_run_++;
    if constexpr (writing) {
      const GhostRun& ghosts = block_.readers[run];
      heads_ = ghosts.next.heads;
      tails_ = ghosts.next.tails;
      left_ = std::ssize(ghosts.ghosts);
    } else {
      // The first pairs come to the first rows before a request could.
      const std::size_t first = run == 0 ? std::min<std::size_t>(block_.rows.blank, 64) : 0;
      const RowStore<dim>& rows = run == 0 ? block_.rows : block_.ghost_rows;
      heads_ = rows.heads.data() + first * Values::head_size;
      tails_ = rows.tails.data() + first * Values::tail_size;
      left_ = static_cast<std::ptrdiff_t>(rows.heads.size() / Values::head_size - first);
    }
    return true;
  }

  const Block<dim>& block_;
  const double* heads_ = nullptr;
  const double* tails_ = nullptr;
  std::ptrdiff_t left_ = 0;
  std::size_t next_run_ = 0;
  std::size_t runs_ = 0;
  int pace_ = 0;  ///< two rows this many times
  int delay_ = 0;
};

}  // namespace arenite::dem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
