#pragma once
#include "space_moves/move.cuh"

namespace ga {

struct BitExchange : Move<BitExchange> {
  static constexpr int WORDS = 4, DRAWS = 3;
  int size, tries;

  GA_FN void draw(Stream stream, i64, Column<u32> draws) const {
    draws[0] = stream.below(size);
    draws[1] = stream.next();
    draws[2] = stream.next();
  }

  template <class Chain>
  GA_FN Changes<i8, 2> edit(const Chain& chain, Column<u32> draws) const {
    const int first = draws[0];
    SideStream side{u64(draws[1]) << 32 | draws[2]};
    for (int tried = 0; tried < tries; ++tried) {
      const int second = side.below(size);
      if (chain.state[second] != chain.state[first])
        return {2, {{first, chain.state[second]}, {second, chain.state[first]}}};
    }
    return {0, {}};
  }
};

}  // namespace ga
