#pragma once
#include "space_moves/insertion.cuh"

namespace ga {

struct BlockMove : Move<BlockMove> {
  static constexpr int WORDS = 6, DRAWS = 3;
  u32 size, reach, longest;

  GA_FN void draw(Stream stream, i64, Column<u32> draws) const {
    draw_relocation(stream, size, 1 + stream.below(longest), reach, draws);
  }

  template <class Chain>
  GA_FN Rotation edit(const Chain&, Column<u32> draws) const {
    return {int(draws[0]), int(draws[1]), int(draws[2])};
  }
};

}  // namespace ga
