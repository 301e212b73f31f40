// Eldos's deformation of a problem's data. Twin of gpuanneal/problems/deforming.py.
#pragma once
#include "rng.cuh"

namespace ga {

// ln(largest / value), at most 22.
GA_FN f32 depth_of(f64 value, f64 largest) {
  return exponential(u32(clamp(value / largest, 0.0, 1.0) * 4294967295.0));
}

// 2^20 (value / largest)^reformed.
GA_FN i32 shrunk(f32 depth, f32 reformed) {
  const f32 x = depth * reformed * -0.03125f;
  f32 share = (((x * f32(1.0 / 24) + f32(1.0 / 6)) * x + 0.5f) * x + 1.0f) * x + 1.0f;
  GA_UNROLL
  for (int squaring = 0; squaring < 5; ++squaring) share *= share;
  return i32(share * 1048576.0f + 0.5f);
}

}  // namespace ga
