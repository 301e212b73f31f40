#pragma once
#include "edits.cuh"
#include "rng.cuh"

namespace ga {

struct Permutation {
  int size;

  template <class Value>
  GA_FN bool holds(Row<Value> state, Row<i32> seen) const {
    for (int k = 0; k < size; ++k) seen[k] = 0;
    for (int k = 0; k < size; ++k)
      if (state[k] < 0 || state[k] >= size || seen[state[k]]++) return false;
    return true;
  }

  template <class Value>
  GA_FN void draw(Row<Value> state, Stream stream) const {
    for (int k = 0; k < size; ++k) state[k] = Value(k);
    for (int k = 1; k < size; ++k) swap_entries(state, k, stream.below(k + 1));
  }
};

}  // namespace ga
