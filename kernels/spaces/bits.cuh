#pragma once
#include "rng.cuh"

namespace ga {

struct Bits {
  int size, off;  // a variable is `off` or 1

  GA_FN void draw(Row<i8> state, Stream stream) const {
    const int whole_words = size & ~31;
    for (int begin = 0; begin < whole_words; begin += 32) spread(state, begin, 32, stream.next());
    if (whole_words < size) spread(state, whole_words, size - whole_words, stream.next());
  }

  GA_FN void spread(Row<i8> state, int begin, int count, u32 word) const {
    GA_INDEPENDENT for (int bit = 0; bit < count; ++bit)
      state[begin + bit] = i8(off + (word >> bit & 1) * (1 - off));
  }
};

}  // namespace ga
