#pragma once
#include "space_moves/move.cuh"
#include "spaces/integers.cuh"

namespace ga {

template <class Value>
struct IntegerStep : Move<IntegerStep<Value>> {
  static constexpr int WORDS = 4, DRAWS = 3;
  Integers space;
  u32 radius;

  GA_FN void draw(Stream stream, i64, Column<u32> draws) const {
    draws[0] = stream.below(space.size);
    draws[1] = stream.next();
    draws[2] = stream.next();
  }

  template <class Chain>
  GA_FN Change<Value> edit(const Chain& chain, Column<u32> draws) const {
    const int index = draws[0];
    const i64 count = space.counts[index], reach = lesser<i64>(radius, count);
    const i64 pick = scale_below(draws[1], draws[2], u32(2 * reach));
    const i64 to = chain.state[index] - space.low[index] + pick - reach + (pick >= reach);
    const i64 reflected = to < 0 ? -1 - to : to >= count ? 2 * count - 1 - to : to;
    return {index, Value(space.low[index] + reflected)};
  }
};

}  // namespace ga
