#pragma once
#include "schedules/shared.cuh"

namespace ga {

struct Ladder : Shared {
  static constexpr int MEMORY = 1;

  template <class Cost>
  GA_FN f32 threshold(Column<f32> rung, f32 coldest, f32 noise, Cost, Cost) const {
    return lesser(coldest * rung[0], HOTTEST) * noise;
  }
};

}  // namespace ga
