#pragma once
#include "schedules/shared.cuh"

namespace ga {

struct NonMonotonic : Shared {
  template <class Cost>
  GA_FN f32 threshold(Column<f32>, f32 temperature, f32 noise, Cost cost, Cost best) const {
    const auto gap = as_real(greater<Cost>(cost - best, 0)), size = as_real(magnitude(cost));
    const f32 share = gap < size ? f32(gap / size) : gap > 0 ? 1.0f : 0.0f;
    return temperature * (1.0f + share) * noise;
  }

  GA_FN static f32 as_real(i32 value) { return f32(value); }
  GA_FN static f32 as_real(i64 value) { return f32(value); }
  GA_FN static f64 as_real(f64 value) { return value; }
};

}  // namespace ga
