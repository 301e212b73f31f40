#pragma once
#include "rng.cuh"

namespace ga {

struct Bits {
  int size, off;  // a variable is `off` or 1

  GA_FN void draw(Row<i8> state, Stream stream) const {
    for (int begin = 0; begin < size; begin += 32) {
      const u32 word = stream.next();
      for (int bit = 0; bit < lesser(32, size - begin); ++bit)
        state[begin + bit] = word >> bit & 1 ? 1 : off;
    }
  }
};

}  // namespace ga
