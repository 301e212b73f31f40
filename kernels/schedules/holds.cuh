// Reads a chunk's temperatures, of which each holds for some steps.
#pragma once
#include "platform.cuh"

namespace ga {

struct Holds {
  const f32* temperatures;
  const i32* steps;
  int taken = 0;

  // Takes up to `most` steps at one temperature, and gives their count.
  GA_FN int take(int most, f32& temperature) {
    while (taken == *steps) taken = 0, ++steps, ++temperatures;
    const int count = lesser(most, *steps - taken);
    temperature = *temperatures, taken += count;
    return count;
  }
};

}  // namespace ga
