// Three cuts make a rotation. The first is random; the others are placed so that two of the three
// new links are cheap ones.
#pragma once
#include "space_moves/move.cuh"

namespace ga {

struct GuidedBlockMove : Move<GuidedBlockMove> {
  static constexpr int WORDS = 3, DRAWS = 4;
  int size, ranks;
  // Where the problem's cache holds the item before each cut, and each item's position.
  int last_item_at, position_at;
  const i16* successors;  // [item, or `size` for the start][ranks + 1], cheapest first

  // Squaring a uniform number favours the first ranks.
  GA_FN u32 rank(u32 twelve_bits) const { return twelve_bits * twelve_bits * ranks >> 24; }

  GA_FN void draw(Stream stream, i64, Column<u32> draws) const {
    draws[0] = stream.below(size + 1);
    const u32 word = stream.next();
    draws[1] = rank(word >> 20);
    draws[2] = rank(word >> 8 & 0xFFF);
    draws[3] = 1 + (word & 3);
  }

  // The position of a cheap successor of the item before a cut, other than the one it has.
  template <class Chain>
  GA_FN int follow(const Chain& chain, int cut, u32 rank) const {
    const i16* list = successors + i64(chain.cache[last_item_at + cut]) * (ranks + 1);
    const int chosen = int(chain.cache[position_at + list[rank]]);
    const int spare = int(chain.cache[position_at + list[ranks]]);
    return chosen == cut ? spare : chosen;
  }

  template <class Chain>
  GA_FN Rotation edit(const Chain& chain, Column<u32> draws) const {
    const int p = draws[0], q = follow(chain, p, draws[1]), guided = follow(chain, q, draws[2]);
    // The three links close into one order only if the cuts are in cyclic order.
    const bool closes = (p < q) + (q < guided) + (guided < p) == 2;
    const int short_block = lesser<int>(q + draws[3], q > p ? size : p - 1);
    const int r = short_block + (-int(closes) & (guided - short_block));
    const int begin = lesser(p, lesser(q, r)), end = greater(p, greater(q, r));
    return {begin, p + q + r - begin - end, end};
  }
};

}  // namespace ga
