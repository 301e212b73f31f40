#pragma once
#include "schedules/shared.cuh"

namespace ga {

struct ModifiedLam : Shared {
  static constexpr int TEMPERATURE = 0, RATE = 1, MEMORY = 2;

  template <class Cost>
  GA_FN f32 threshold(Column<f32> memory, f32, f32 noise, Cost, Cost) const {
    return memory[TEMPERATURE] * noise;
  }

  GA_FN void adapt(Column<f32> memory, f32 target, bool accepted, f32, f32) const {
    // The 1e-20 keeps a frozen chain's estimate from decaying into subnormals.
    const f32 rate = 0.998f * memory[RATE] + (accepted ? 0.002f : 1e-20f);
    const f32 factor = rate > target ? 0.999f : 1.001001f;
    memory[RATE] = rate;
    memory[TEMPERATURE] = clamp(memory[TEMPERATURE] * factor, COLDEST, HOTTEST);
  }
};

}  // namespace ga
