// Compares a ball with whole runs of bins. Highway includes this file once for each instruction
// set.

#include "dem/neighbours/bins.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dem/neighbours/search_kernel.cpp"
#include <hwy/foreach_target.h>

#include "dem/parallel/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace arenite::dem::HWY_NAMESPACE {

/// A ball looks through the levels of larger balls, and through the later half of its own. So a
/// large ball never walks the many bins of the small ones.
template <int dim>
class BinSearch {
 public:
  BinSearch(const Bins<dim>& bins, RawVector<LabelPair>& found)
      : bins_(bins),
        starts_(bins.contents.starts.data()),
        labels_(bins.labels.data()),
        found_(found) {
    for (int k = 0; k <= dim; ++k) columns_[k] = bins.columns[k].data();
    found.resize(found.capacity());
    next_ = found.data();
    end_ = next_ + found.size();
  }

  HWY_INLINE void search(std::uint32_t slot) {
    slot_ = slot;
    Point position;
    for (int k = 0; k < dim; ++k) position[k] = columns_[k][slot];
    reach_ = columns_[dim][slot] + bins_.gap;
    for (const BinLevel<dim>& level : bins_.levels) {
      const bool is_own = &level == &bins_.levels.back() || slot < starts_[(&level + 1)->first_bin];
      for (int axis = 0; axis < dim; ++axis) {
        const double centre = level.coordinate(position.data(), axis);
        const double reach = (reach_ + level.largest_radius) * level.bins_per_metre[axis];
        const int beyond = bins_.periodic[axis] ? level.counts[axis] : 0;
        own_[axis] = level.bin_at(centre, axis);
        low_[axis] = level.bin_at(centre - reach, axis, beyond);
        high_[axis] = level.bin_at(centre + reach, axis, beyond);
      }
      if (is_own) return scan<dim - 1, true>(level, 0, position);
      scan<dim - 1, false>(level, 0, position);
    }
  }

  HWY_INLINE void finish() { found_.resize(next_ - found_.data()); }

 private:
  using Point = std::array<double, dim>;
  using LabelTag = hn::RebindToUnsigned<Tag>;

  [[nodiscard]] HWY_INLINE Point shifted(Point position, int axis, int edges) const {
    for (int k = 0; k < dim; ++k) position[k] += edges * bins_.edges[axis][k];
    return position;
  }

  /// Walks the bins along one axis; with `half`, from the ball's own on.
  template <int axis, bool half>
  HWY_INLINE void scan(const BinLevel<dim>& level, int row, const Point& position) {
    const int count = level.counts[axis];
    if constexpr (axis == 0) {
      const std::uint32_t* starts = starts_ + level.first_bin + row * count;
      compare(half ? slot_ + 1 : starts[std::max(low_[0], 0)],
              starts[std::min(high_[0] + 1, count)], position);
      if (high_[0] >= count)
        compare(starts[0], starts[high_[0] + 1 - count], shifted(position, 0, -1));
      if (!half && low_[0] < 0)
        compare(starts[low_[0] + count], starts[count], shifted(position, 0, 1));
    } else {
      if constexpr (half) scan<axis - 1, true>(level, row * count + own_[axis], position);
      for (int bin = half ? own_[axis] + 1 : low_[axis]; bin <= high_[axis]; ++bin) {
        const int image = static_cast<int>(bin >= count) - static_cast<int>(bin < 0);
        scan<axis - 1, false>(level, row * count + bin - image * count,
                              image == 0 ? position : shifted(position, axis, -image));
      }
    }
  }

  HWY_INLINE void compare(std::size_t begin, std::size_t end, const Point& position) {
    if (begin > end) return;
    if (HWY_UNLIKELY(next_ + (end - begin) + lane_count > end_)) make_room(end - begin);
    const auto own_label = Set(LabelTag(), labels_[slot_] << 32);
    do {
      LaneArray<dim> branch;
      for (int k = 0; k < dim; ++k)
        branch[k] = all(position[k]) - LoadU(Tag(), columns_[k] + begin);
      const Lanes reach = all(reach_) + LoadU(Tag(), columns_[dim] + begin);
      const auto near =
          RebindMask(LabelTag(), And(FirstN(Tag(), std::min<std::size_t>(end - begin, lane_count)),
                                     dot(branch, branch) < reach * reach));
      StoreU(Compress(Or(own_label, LoadU(LabelTag(), labels_ + begin)), near), LabelTag(), next_);
      next_ += CountTrue(LabelTag(), near);
      begin += lane_count;
    } while (begin < end);
  }

  HWY_INLINE void make_room(std::size_t more) {
    const std::size_t used = next_ - found_.data();
    found_.resize(2 * (used + more) + 1024);
    next_ = found_.data() + used;
    end_ = found_.data() + found_.size();
  }

  const Bins<dim>& bins_;
  const std::uint32_t* starts_;
  const std::uint64_t* labels_;
  std::array<const double*, dim + 1> columns_{};
  RawVector<LabelPair>& found_;
  LabelPair* next_;
  LabelPair* end_;
  std::uint32_t slot_ = 0;
  double reach_ = 0;
  std::array<int, dim> own_{};
  std::array<int, dim> low_{};
  std::array<int, dim> high_{};
};

template <int dim>
void search_in_lanes(const Bins<dim>& bins, std::span<const std::uint32_t> slots,
                     RawVector<LabelPair>& found) {
  BinSearch<dim> search(bins, found);
  for (const std::uint32_t slot : slots) search.search(slot);
  search.finish();
}

void search_bins_2d(const Bins<2>& bins, std::span<const std::uint32_t> slots,
                    RawVector<LabelPair>& found) {
  search_in_lanes(bins, slots, found);
}

void search_bins_3d(const Bins<3>& bins, std::span<const std::uint32_t> slots,
                    RawVector<LabelPair>& found) {
  search_in_lanes(bins, slots, found);
}

}  // namespace arenite::dem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace arenite::dem {

HWY_EXPORT(search_bins_2d);
HWY_EXPORT(search_bins_3d);

void search_bins(const Bins<2>& bins, std::span<const std::uint32_t> slots,
                 RawVector<LabelPair>& found) {
  HWY_DYNAMIC_DISPATCH(search_bins_2d)(bins, slots, found);
}

void search_bins(const Bins<3>& bins, std::span<const std::uint32_t> slots,
                 RawVector<LabelPair>& found) {
  HWY_DYNAMIC_DISPATCH(search_bins_3d)(bins, slots, found);
}

}  // namespace arenite::dem
#endif
