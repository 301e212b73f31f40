#pragma once
#include "rng.cuh"

namespace ga {

template <class Value>
struct Variables {
  int size;
  const Value* low;
  const Value* high;
  const i8* gaps;  // between a variable's values: 1 for an integer, 2 for a spin, or 0

  template <class Held>
  GA_FN bool holds(Row<Held> state, Row<i32>) const {
    for (int k = 0; k < size; ++k) {
      if (!(state[k] >= low[k] && state[k] <= high[k])) return false;
      if (gaps[k] && (state[k] != Held(i64(state[k])) || (gaps[k] == 2 && !state[k]))) return false;
    }
    return true;
  }

  template <class Held>
  GA_FN void draw(Row<Held> state, Stream stream) const {
    for (int k = 0; k < size; ++k) {
      f64 offset = (f64(high[k]) - f64(low[k]) + gaps[k]) * ((stream.next() + 0.5) * 0x1p-32);
      if (gaps[k]) offset = f64(i64(offset / gaps[k]) * gaps[k]);
      state[k] = Held(lesser<f64>(low[k] + offset, high[k]));
    }
  }
};

}  // namespace ga
