#pragma once
#include "rng.cuh"

namespace ga {

struct Bits {
  int size, off;  // a variable is `off` or 1
  int ones;       // how many must be 1, or -1 for any number

  GA_FN bool holds(Row<i8> state, Row<i32>) const {
    int found = 0, others = 0;
    for (int k = 0; k < size; ++k) {
      found += state[k] == 1;
      others += state[k] == off;
    }
    return found + others == size && (ones < 0 || found == ones);
  }

  GA_FN void draw(Row<i8> state, Stream stream) const {
    if (ones >= 0) {
      for (int k = 0, left = ones; k < size; ++k) {
        const bool taken = stream.below(size - k) < u32(left);
        state[k] = taken ? 1 : off;
        left -= taken;
      }
      return;
    }
    const int whole_words = size & ~31;
    for (int begin = 0; begin < whole_words; begin += 32) spread(state, begin, 32, stream.next());
    if (whole_words < size) spread(state, whole_words, size - whole_words, stream.next());
  }

  GA_FN void spread(Row<i8> state, int begin, int count, u32 word) const {
    GA_INDEPENDENT
    for (int bit = 0; bit < count; ++bit) {
      state[begin + bit] = i8(off + (word >> bit & 1) * (1 - off));
    }
  }
};

}  // namespace ga
