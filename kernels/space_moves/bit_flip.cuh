#pragma once
#include "space_moves/move.cuh"
#include "spaces/bits.cuh"

namespace ga {

template <class Chain>
GA_FN Change<i8> flip(const Bits& space, const Chain& chain, int index) {
  return {index, i8(1 + space.off - chain.state[index])};
}

struct BitFlip : Move<BitFlip> {
  static constexpr int WORDS = 2, DRAWS = 1;
  Bits space;

  GA_FN void draw(Stream stream, i64, Column<u32> draws) const {
    draws[0] = stream.below(space.size);
  }

  template <class Chain>
  GA_FN Change<i8> edit(const Chain& chain, Column<u32> draws) const {
    return flip(space, chain, draws[0]);
  }
};

}  // namespace ga
