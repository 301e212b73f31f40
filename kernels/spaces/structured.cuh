// A space whose states the host draws, since only its problem knows which are allowed.
#pragma once
#include "rng.cuh"

namespace ga {

struct Structured {
  int size;
  const i32* plain;  // one valid state

  template <class Value>
  GA_FN void draw(Row<Value> state, Stream) const {
    for (int k = 0; k < size; ++k) state[k] = Value(plain[k]);
  }
};

}  // namespace ga
