#pragma once
#include "space_moves/bit_flip.cuh"

namespace ga {

struct Sweep : Move<Sweep> {
  static constexpr int WORDS = 0, DRAWS = 1;
  Bits space;

  GA_FN void draw(Stream, i64 step, Column<u32> draws) const { draws[0] = u32(step % space.size); }

  template <class Chain>
  GA_FN Change<i8> edit(const Chain& chain, Column<u32> draws) const {
    return flip(space, chain, draws[0]);
  }
};

}  // namespace ga
