#pragma once
#include "rng.cuh"

namespace ga {

struct Reals {
  int size;
  const f64* low;
  const f64* high;

  GA_FN f64 confine(int index, f64 value) const { return clamp(value, low[index], high[index]); }

  GA_FN void draw(Row<f64> state, Stream stream) const {
    for (int k = 0; k < size; ++k)
      state[k] = confine(k, low[k] + (high[k] - low[k]) * ((stream.next() + 0.5) / 4294967296.0));
  }
};

}  // namespace ga
