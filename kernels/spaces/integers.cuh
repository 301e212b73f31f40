#pragma once
#include "rng.cuh"

namespace ga {

struct Integers {
  int size;
  const i64* low;
  const u32* counts;  // of each variable's values

  template <class Value>
  GA_FN bool holds(Row<Value> state, Row<i32>) const {
    bool inside = true;
    for (int k = 0; k < size; ++k) inside &= u64(state[k]) - u64(low[k]) < counts[k];
    return inside;
  }

  template <class Value>
  GA_FN void draw(Row<Value> state, Stream stream) const {
    for (int k = 0; k < size; ++k) state[k] = Value(low[k] + stream.below(counts[k]));
  }
};

}  // namespace ga
