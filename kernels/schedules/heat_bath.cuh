#pragma once
#include "schedules/shared.cuh"

namespace ga {

struct HeatBath : Shared {
  static constexpr bool SIGNED = true;

  template <class Cost>
  GA_FN f32 threshold(Column<f32>, f32 temperature, u32 word, Cost, Cost) const {
    return temperature * (exponential(word) - exponential(~word));
  }
};

}  // namespace ga
