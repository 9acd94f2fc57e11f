// Moves between rows of 4 or 8 doubles in memory, one for each lane, and vectors of their columns.
// Highway includes this file once for each instruction set.

#if defined(ARENITE_ROWS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef ARENITE_ROWS_INL
#undef ARENITE_ROWS_INL
#else
#define ARENITE_ROWS_INL
#endif

#include <cstdint>

#include "dem/parallel/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace arenite::dem::HWY_NAMESPACE {

/// Rows that follow one another.
template <int size>
struct ConsecutiveRows {
  double* base;
  HWY_INLINE double* operator()(int lane) const { return base + lane * size; }
};

/// Rows picked by their numbers times 8, which stand `stride` apart.
template <int size, int stride = 1>
struct PickedRows {
  const double* base;
  const std::uint32_t* offsets;
  HWY_INLINE double* operator()(int lane) const {
    const char* bytes = reinterpret_cast<const char*>(base);
    return const_cast<double*>(
        reinterpret_cast<const double*>(bytes + std::size_t{offsets[stride * lane]} * size));
  }
};

// The rows of all lanes fill as many vectors, or entries, as a row has values. A piece is what one
// instruction moves of one row.

#if HWY_TARGET == HWY_AVX3

template <int size>
inline constexpr int piece_size = size;

/// An entry of short rows holds this lane's and that of the next but one.
constexpr int lower_lane(int entry) {
  return entry + (entry & 2);
}

template <int size, class Piece>
HWY_INLINE Lanes make_entry(int entry, const Piece& piece) {
  if constexpr (size == 8) {
    return piece(entry, 0);
  } else {
    return Lanes{_mm512_insertf64x4(_mm512_castpd256_pd512(piece(lower_lane(entry), 0).raw),
                                    piece(lower_lane(entry) + 2, 0).raw, 1)};
  }
}

template <std::size_t size>
HWY_INLINE auto piece_of(const std::array<Lanes, size>& entries, int lane, int /*column*/) {
  if constexpr (size == 8) {
    return entries[lane];
  } else {
    const Lanes entry = entries[lane / 4 * 2 + lane % 2];
    const hn::FixedTag<double, 4> half;
    return (lane & 2) == 0 ? LowerHalf(half, entry) : UpperHalf(half, entry);
  }
}

/// Two pairs of lanes from `a` and then two from `b`, each picked by two bits.
template <int picks>
HWY_INLINE Lanes pick_pairs(Lanes a, Lanes b) {
  return Lanes{_mm512_shuffle_f64x2(a.raw, b.raw, picks)};
}

HWY_INLINE Lanes interleave(int odd, Lanes a, Lanes b) {
  return odd == 0 ? InterleaveLower(Tag(), a, b) : InterleaveUpper(Tag(), a, b);
}

/// Rows of eight from 6 or 8 columns, or the reverse. With 6, the rows end in leftovers.
template <std::size_t used>
HWY_INLINE LaneArray<8> transpose_eights(const std::array<Lanes, used>& in) {
  LaneArray<8> out;
  for (int odd = 0; odd < 2; ++odd) {
    const Lanes front = interleave(odd, in[0], in[1]);
    const Lanes second = interleave(odd, in[2], in[3]);
    const Lanes third = interleave(odd, in[4], in[5]);
    const Lanes even_front = pick_pairs<0x88>(front, second);
    const Lanes odd_front = pick_pairs<0xdd>(front, second);
    if constexpr (used == 6) {
      out[odd] = pick_pairs<0x08>(even_front, third);
      out[odd + 2] = pick_pairs<0x58>(odd_front, third);
      out[odd + 4] = pick_pairs<0xad>(even_front, third);
      out[odd + 6] = pick_pairs<0xfd>(odd_front, third);
    } else {
      const Lanes back = interleave(odd, in[6], in[7]);
      const Lanes even_back = pick_pairs<0x88>(third, back);
      const Lanes odd_back = pick_pairs<0xdd>(third, back);
      out[odd] = pick_pairs<0x88>(even_front, even_back);
      out[odd + 2] = pick_pairs<0x88>(odd_front, odd_back);
      out[odd + 4] = pick_pairs<0xdd>(even_front, even_back);
      out[odd + 6] = pick_pairs<0xdd>(odd_front, odd_back);
    }
  }
  return out;
}

template <std::size_t size>
HWY_INLINE LaneArray<size> columns_of(const std::array<Lanes, size>& entries) {
  if constexpr (size == 8) {
    return transpose_eights(entries);
  } else {
    LaneArray<4> columns;
    for (int odd = 0; odd < 2; ++odd) {
      const Lanes front = interleave(odd, entries[0], entries[1]);
      const Lanes back = interleave(odd, entries[2], entries[3]);
      columns[odd] = pick_pairs<0x88>(front, back);
      columns[odd + 2] = pick_pairs<0xdd>(front, back);
    }
    return columns;
  }
}

/// From 3, 4, 6 or 8 columns. The rest of each row gets finite leftovers.
template <std::size_t used>
HWY_INLINE auto entries_of(const std::array<Lanes, used>& columns) {
  if constexpr (used > 4) {
    return transpose_eights(columns);
  } else {
    const __m512i lower = _mm512_setr_epi64(0, 1, 8, 9, 2, 3, 10, 11);
    const __m512i upper = _mm512_setr_epi64(4, 5, 12, 13, 6, 7, 14, 15);
    LaneArray<4> entries;
    for (int odd = 0; odd < 2; ++odd) {
      const Lanes front = interleave(odd, columns[0], columns[1]);
      const Lanes back = interleave(odd, columns[2], columns[used - 1]);
      entries[odd] = Lanes{_mm512_permutex2var_pd(front.raw, lower, back.raw)};
      entries[odd + 2] = Lanes{_mm512_permutex2var_pd(front.raw, upper, back.raw)};
    }
    return entries;
  }
}

#else

template <int size>
inline constexpr int piece_size = lane_count;

template <int size, class Piece>
HWY_INLINE Lanes make_entry(int entry, const Piece& piece) {
  return piece(entry % lane_count, entry / lane_count * lane_count);
}

template <std::size_t size>
HWY_INLINE Lanes piece_of(const std::array<Lanes, size>& entries, int lane, int column) {
  return entries[column + lane];
}

template <std::size_t size>
HWY_INLINE LaneArray<size> columns_of(const std::array<Lanes, size>& entries) {
#if HWY_TARGET == HWY_AVX2
  LaneArray<size> columns;
  for (std::size_t quad = 0; quad < size; quad += 4) {
    const Lanes* in = &entries[quad];
    LaneArray<4> mixed = {
        InterleaveLower(Tag(), in[0], in[1]), InterleaveUpper(Tag(), in[0], in[1]),
        InterleaveLower(Tag(), in[2], in[3]), InterleaveUpper(Tag(), in[2], in[3])};
    for (int odd = 0; odd < 2; ++odd) {
      columns[quad + odd] = ConcatLowerLower(Tag(), mixed[odd + 2], mixed[odd]);
      columns[quad + odd + 2] = ConcatUpperUpper(Tag(), mixed[odd + 2], mixed[odd]);
    }
  }
  return columns;
#else
  return entries;
#endif
}

template <std::size_t used>
HWY_INLINE auto entries_of(const std::array<Lanes, used>& columns) {
  LaneArray<(used + 3) / 4 * 4> whole;
  for (std::size_t k = 0; k < whole.size(); ++k) whole[k] = k < used ? columns[k] : all(0);
  return columns_of(whole);
}

#endif

template <int size>
using PieceTag = hn::CappedTag<double, piece_size<size>>;

/// held + values, but for the columns whose bits are set in `minus`, which are subtracted.
template <int size, unsigned minus, class Piece>
HWY_INLINE Piece add_signed(Piece held, Piece values, int column) {
  constexpr unsigned all_bits = (1U << piece_size<size>)-1;
  if ((minus >> column & all_bits) == 0) return held + values;
  if ((minus >> column & all_bits) == all_bits) return held - values;
  alignas(64) static constexpr std::array<double, size> signs = [] {
    std::array<double, size> list{};
    for (int k = 0; k < size; ++k) list[k] = (minus >> k & 1U) != 0 ? -1 : 1;
    return list;
  }();
  return MulAdd(Load(PieceTag<size>(), &signs[column]), values, held);
}

template <int size, class Piece>
HWY_INLINE LaneArray<size> columns_from_pieces(const Piece& piece) {
  LaneArray<size> entries;
  if constexpr (size > 0) {
    for (int k = 0; k < size; ++k) entries[k] = make_entry<size>(k, piece);
    return columns_of(entries);
  }
  return entries;
}

/// The first `size` values of each lane's row.
template <int size, class Rows>
HWY_INLINE LaneArray<size> load_columns(const Rows& row) {
  return columns_from_pieces<size>([&](int lane, int column) HWY_ATTR {
    return Load(PieceTag<HWY_MAX(size, 4)>(), row(lane) + column);
  });
}

/// Likewise for the sums of two rows, or their differences in the columns of `minus`.
template <int size, unsigned minus, class Rows>
HWY_INLINE LaneArray<size> load_joint_columns(const Rows& first, const Rows& second) {
  return columns_from_pieces<size>([&](int lane, int column) HWY_ATTR {
    return add_signed<size, minus>(Load(PieceTag<size>(), first(lane) + column),
                                   Load(PieceTag<size>(), second(lane) + column), column);
  });
}

template <std::size_t size, class Rows>
HWY_INLINE void store_columns(const std::array<Lanes, size>& columns, const Rows& row) {
  LaneArray<size> entries = entries_of(columns);
  for (int lane = 0; lane < lane_count; ++lane) {
    for (int column = 0; column < int{size}; column += piece_size<size>)
      Store(piece_of(entries, lane, column), PieceTag<size>(), row(lane) + column);
  }
}

/// Adds to rows in memory, as add_signed. Lanes may share a row.
template <unsigned minus, std::size_t size, class Rows>
HWY_INLINE void add_to_rows(const std::array<Lanes, size>& entries, const Rows& row) {
  for (int lane = 0; lane < lane_count; ++lane) {
    double* const values = row(lane);
    for (int column = 0; column < int{size}; column += piece_size<size>) {
      auto held = Load(PieceTag<size>(), values + column);
      Store(add_signed<size, minus>(held, piece_of(entries, lane, column), column),
            PieceTag<size>(), values + column);
    }
  }
}

}  // namespace arenite::dem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
