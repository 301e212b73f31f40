#pragma once
#include "space_moves/move.cuh"

namespace ga {

struct SwapSweep : Move<SwapSweep> {
  static constexpr int WORDS = 0, DRAWS = 2;
  u32 size, firsts, partners;

  GA_FN void draw(Stream, i64 step, Column<u32> draws) const {
    const u32 a = u32(step / partners % firsts), b = a + 1 + u32(step % partners);
    draws[0] = a;
    draws[1] = b >= size ? b - size : b;
  }

  template <class Chain>
  GA_FN Transposition edit(const Chain&, Column<u32> draws) const {
    return {int(draws[0]), int(draws[1])};
  }
};

}  // namespace ga
