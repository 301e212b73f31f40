// Huang's and Aarts's schedules, which cool by the spread of the cost at the last temperature.
#pragma once
#include "schedules/windows.cuh"

namespace ga {

template <bool HUANG>
struct SpreadCooling : Windowed {
  static constexpr int TEMPERATURE = SLOTS, MEMORY = SLOTS + 1;
  f64 pace;

  template <class Cost>
  GA_FN f32 threshold(Column<f64> memory, f32, f32 noise, Cost, Cost) const {
    return f32(memory[TEMPERATURE]) * noise;
  }

  GA_FN void adapt(Column<f64> memory, f32 phase, bool, f64, f64 cost) const {
    tally(memory, cost);
    if (phase != LAST_OF_WINDOW) return;
    const f64 spread = greater(square_root(memory[SQUARES] / greater(memory[COUNT], 1.0)), 1e-30);
    const f64 x = pace * memory[TEMPERATURE] / spread;
    f64 growth = 1 + x;
    if (HUANG) {
      const f64 small = lesser(x, 1.0);
      growth = 1;
      GA_UNROLL
      for (int term = 9; term > 0; --term) growth = 1 + growth * small / term;
      growth = lesser(growth, 2.0);
    }
    memory[TEMPERATURE] = greater(memory[TEMPERATURE] / growth, 1e-30);
    clear(memory);
  }
};

}  // namespace ga
