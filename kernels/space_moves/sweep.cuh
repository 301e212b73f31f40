#pragma once
#include "space_moves/bit_flip.cuh"

namespace ga {

struct Sweep : Move<Sweep> {
  static constexpr int WORDS = 0, DRAWS = 1;
  // Whether a step's word follows from its place, while the stream stands still.
  static constexpr bool KEYED = false;
  Bits space;

  // For the loops that take whole sweeps.
  GA_FN static u32 word_for(Stream stream, u32) { return stream.next(); }
  GA_FN static void end_sweep(Stream) {}

  GA_FN void draw(Stream, i64 step, Column<u32> draws) const { draws[0] = u32(step % space.size); }

  template <class Chain>
  GA_FN Change<i8> edit(const Chain& chain, Column<u32> draws) const {
    return flip(space, chain, draws[0]);
  }
};

}  // namespace ga
