#pragma once
#include "space_moves/move.cuh"
#include "spaces/integers.cuh"

namespace ga {

template <class Value, int MOST>
struct RandomValue : Move<RandomValue<Value, MOST>> {
  static constexpr int WORDS = 3, DRAWS = 3;
  Integers space;
  const u32* tails;  // 2^32 times the chance of more than 1, 2, ... changes, then a zero

  GA_FN void draw(Stream stream, i64, Column<u32> draws) const {
    draws[0] = stream.next();
    draws[1] = stream.next();
    draws[2] = stream.next();
  }

  template <class Chain>
  GA_FN Changes<Value, MOST> edit(const Chain& chain, Column<u32> draws) const {
    Changes<Value, MOST> edit;
    edit.count = 1;
    while (draws[0] < tails[edit.count - 1]) ++edit.count;
    SideStream side{u64(draws[1]) << 32 | draws[2]};
    for (int c = 0; c < edit.count; ++c) {
      // Floyd's sampling gives distinct positions without retries.
      const int last = space.size - edit.count + c;
      int index = side.below(last + 1);
      for (int earlier = 0; earlier < c; ++earlier)
        if (edit.changes[earlier].index == index) index = last;
      const u32 others = space.counts[index] - 1;
      const i64 value = space.low[index] + side.below(others);
      edit.changes[c] = {index, Value(value + (others > 0 && value >= chain.state[index]))};
    }
    return edit;
  }
};

}  // namespace ga
