// A sparse quadratic problem with whole coefficients, laid out for a block. Variables are numbered
// by their place in a ColourSweep. Twin of gpuanneal/problems/quadratic/coloured_layout.py.
//
// A flip's rise, in units of STEP, is a base, plus a weight if the variable is on, plus a weight
// for each neighbour that differs from it. One thread works that out for all 32 chains of a bundle,
// several to a word, from a bit plane for each weight.
#pragma once
#include "problems/quadratic/base.cuh"

namespace ga {

// What a warp updates at once: up to 32 variables of one colour, a lane to each. A hub is a slice
// by itself, and the lanes share its edges.
struct alignas(16) Slice {
  int first, count;  // a count of 0 marks a hub
  // Of its rows in the table of edges. A row has an edge for each lane.
  int first_row, rows;

  GA_FN bool is_hub() const { return count == 0; }
  GA_FN int end() const { return first + greater(count, 1); }
};

// The rises of one variable. Chain c has entry c / WORDS of word c % WORDS.
template <class Entry>
struct PackedRises {
  static constexpr int WORDS = 8 * sizeof(Entry);
  static constexpr u32 ONES = ~0u / (~0u >> (32 - WORDS)), SIGNS = ONES << (WORDS - 1);
  // Each entry is raised by half its range, so that none borrows from the next in the end.
  u32 words[WORDS];

  GA_FN void fill(i32 base) {
    GA_UNROLL
    for (u32& word : words) word = base * ONES + SIGNS;
  }
  GA_FN void add(u32 plane, i32 weight) {
    GA_UNROLL
    for (int k = 0; k < WORDS; ++k) words[k] += (plane >> k & ONES) * weight;
  }
  GA_FN void store(u32* row) const {
    GA_UNROLL
    for (int k = 0; k < WORDS; ++k) row[k] = words[k] ^ SIGNS;
  }
};

// With PLANES, all couplings have one size, and the neighbours are counted in so many bit planes.
template <class Plain, class Entry_, int PLANES, bool HAS_BOTH_SIGNS>
struct ColouredQuadratic : Plain {
  using Entry = Entry_;
  // An odd count of words puts the lanes' rows in different banks.
  static constexpr int ROW_WORDS = PackedRises<Entry>::WORDS + 1;
  int colours, slice_count;
  i32 unit;
  int has_own_weights, has_small_rises;
  const i32* places;  // of each variable
  const i32* shares;  // [colour][warp]: the first of its slices; then the count of all
  const i32* slices;
  const i32* bases;  // [slice][lane], as are the own weights
  const i32* own_weights;
  // [row][lane]: where a neighbour's word is, in bytes. The top bit marks a coupling of -unit. With
  // PLANES, four rows at a time are [lane][row].
  const u32* edges;
  const i32* weights;

  GA_FN Slice slice(int number) const { return reinterpret_cast<const Slice*>(slices)[number]; }

  // Writes this lane's rises to a row, from its variable's word and those of all.
  GA_FN void find_rises(int number, Slice slice, u32 own, const u32* states, u32* row) const {
    const int cell = number * Warp::SIZE + Warp::rank();
    const i64 first = i64(slice.first_row) * Warp::SIZE;
    const i32 base = bases[cell];
    PackedRises<Entry> rises;
    if constexpr (PLANES) {
      u32 counts[PLANES] = {};
      count_edges(reinterpret_cast<const uint4*>(edges + first) + Warp::rank(), slice.rows, own,
                  states, counts);
      rises.fill(base);
      GA_UNROLL
      for (int plane = 0; plane < PLANES; ++plane) {
        if (slice.rows >> plane) rises.add(counts[plane], unit * (1 << plane));
      }
    } else {
      rises.fill(base);
      GA_UNROLLED_TWICE
      for (i64 edge = first + Warp::rank(); edge < first + slice.rows * Warp::SIZE;
           edge += Warp::SIZE)
        rises.add(own ^ word_at(states, edges[edge]), weights[edge]);
    }
    if (has_own_weights) rises.add(own, own_weights[cell]);
    rises.store(row);
  }

 private:
  GA_FN static u32 word_at(const u32* words, u32 bytes) {
    return *reinterpret_cast<const u32*>(reinterpret_cast<const u8*>(words) + bytes);
  }

  // A carry-save adder takes four edges at a time, so that their loads overlap.
  GA_FN static void count_edges(const uint4* edge, int rows, u32 own, const u32* states,
                                u32* counts) {
    const auto add = [](u32& sum, u32 a, u32 b) {
      const u32 odd = sum ^ a, carry = (sum & a) | (odd & b);
      sum = odd ^ b;
      return carry;
    };
    uint4 next = *edge;
    GA_UNROLLED_TWICE
    for (; rows > 0; rows -= 4) {
      const u32 entries[4] = {next.x, next.y, next.z, next.w};
      next = *(edge += Warp::SIZE);  // the table ends in spare rows
      u32 planes[4];
      GA_UNROLL
      for (int k = 0; k < 4; ++k) {
        planes[k] = word_at(states, HAS_BOTH_SIGNS ? entries[k] & 0x7FFFFFFFu : entries[k]);
      }
      GA_UNROLL
      for (int k = 0; k < 4; ++k)
        planes[k] ^= HAS_BOTH_SIGNS ? own ^ u32(i32(entries[k]) >> 31) : own;
      const u32 one = add(counts[0], planes[0], planes[1]);
      u32 carry = add(counts[1], one, add(counts[0], planes[2], planes[3]));
      GA_UNROLL
      for (int plane = 2; plane < PLANES; ++plane) carry = add(counts[plane], carry, 0);
    }
  }
};

}  // namespace ga
