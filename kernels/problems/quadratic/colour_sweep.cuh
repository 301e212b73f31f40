#pragma once
#include "space_moves/bit_flip.cuh"

namespace ga {

struct ColourSweep : Move<ColourSweep> {
  static constexpr int WORDS = 0, DRAWS = 1;
  Bits space;
  const i32* order;

  GA_FN void draw(Stream, i64 step, Column<u32> draws) const { draws[0] = u32(step % space.size); }

  // A sweep's words can be had in any order, because the stream moves on only at its end.
  GA_FN u32 threshold_word(Stream stream, Column<u32> draws) const {
    const u32 word = stream.word_at(draws[0]);
    if (draws[0] == u32(space.size - 1)) stream.next();
    return word;
  }

  GA_FN int words_of(i64 step) const { return step % space.size == space.size - 1; }

  template <class Chain>
  GA_FN Change<i8> edit(const Chain& chain, Column<u32> draws) const {
    return flip(space, chain, order[draws[0]]);
  }
};

}  // namespace ga
