// What the schedules that measure a chain's costs share. Their table gives each step's phase.
#pragma once
#include "schedules/shared.cuh"

namespace ga {

struct Windowed : Shared {
  using Real = f64;
  static constexpr f32 WALK = 0, LAST_OF_WINDOW = 2;
  static constexpr f64 HUGE_COST = 1e100;
  enum { COUNT, MEAN, SQUARES, SLOTS };

  // Welford's running mean and sum of squared deviations. Infeasible states are left out.
  GA_FN static void tally(Column<f64> memory, f64 cost) {
    const bool finite = magnitude(cost) < HUGE_COST;
    const f64 count = memory[COUNT] + finite, deviation = finite ? cost - memory[MEAN] : 0;
    const f64 shift = deviation / greater(count, 1.0);
    memory[COUNT] = count;
    memory[MEAN] += shift;
    memory[SQUARES] += deviation * (deviation - shift);
  }

  GA_FN static void clear(Column<f64> memory) {
    memory[COUNT] = memory[MEAN] = memory[SQUARES] = 0;
  }
};

}  // namespace ga
