#pragma once
#include "space_moves/move.cuh"

namespace ga {

struct Reversal : Move<Reversal> {
  static constexpr int WORDS = 4, DRAWS = 2;
  u32 size, reach;

  GA_FN void draw(Stream stream, i64, Column<u32> draws) const {
    const u32 a = stream.below(size), b = other_slot(stream, a, size, reach);
    draws[0] = lesser(a, b);
    draws[1] = greater(a, b) + 1;
  }

  template <class Chain>
  GA_FN Mirror edit(const Chain&, Column<u32> draws) const {
    return {int(draws[0]), int(draws[1])};
  }
};

}  // namespace ga
