#pragma once
#include "schedules/shared.cuh"

namespace ga {

struct HeatBath : Shared {
  static constexpr bool SIGNED = true;

  // ln((1 - u) / u)
  GA_FN static f32 noise(u32 word) { return exponential(word) - exponential(~word); }
};

}  // namespace ga
