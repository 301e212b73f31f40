#pragma once
#include "schedules/shared.cuh"

namespace ga {

struct Ladder : Shared {
  static constexpr int MEMORY = 1;

  template <class Cost>
  GA_FN f32 threshold(Column<f32> rung, f32 coldest, u32 word, Cost, Cost) const {
    return lesser(coldest * rung[0], HOTTEST) * exponential(word);
  }
};

}  // namespace ga
