#pragma once
#include "space_moves/move.cuh"

namespace ga {

struct Swap : Move<Swap> {
  static constexpr int WORDS = 4, DRAWS = 2;
  u32 size, reach;

  GA_FN void draw(Stream stream, i64, Column<u32> draws) const {
    const u32 a = stream.below(size);
    draws[0] = a;
    draws[1] = other_slot(stream, a, size, reach);
  }

  template <class Chain>
  GA_FN Transposition edit(const Chain&, Column<u32> draws) const {
    return {int(draws[0]), int(draws[1])};
  }
};

}  // namespace ga
