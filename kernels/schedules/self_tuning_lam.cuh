// A negative table entry marks a tuning step. The host turns the tallies into a temperature.
#pragma once
#include "schedules/shared.cuh"

namespace ga {

struct SelfTuningLam : Shared {
  // The rates of change are too close to 1 for single precision on a long run.
  using Real = f64;
  // While tuning, the first three hold tallies: changes in sum, ties and falls, and non-ties.
  static constexpr int TEMPERATURE = 0, COOLING = 1, HEATING = 2, RATE = 3, WEIGHT = 4, MEMORY = 5;

  template <class Cost>
  GA_FN f32 threshold(Column<f64> memory, f32 target, f32 noise, Cost, Cost) const {
    const f32 threshold = f32(memory[TEMPERATURE]) * noise;
    return target < 0 ? 3e38f : threshold;
  }

  GA_FN void adapt(Column<f64> memory, f32 target, bool accepted, f64 change, f64) const {
    const f64 temperature = memory[TEMPERATURE], cooling = memory[COOLING],
              heating = memory[HEATING], rate = memory[RATE], weight = memory[WEIGHT];
    const bool tuning = target < 0, counts = (change != 0) & (magnitude(change) < 1e300);
    const f64 new_rate = (1 - weight) * rate + (accepted ? weight : 1e-200);
    const f64 steered = temperature * (new_rate > target ? cooling : heating);
    memory[TEMPERATURE] =
        tuning ? temperature + (counts ? magnitude(change) : 0) : clamp<f64>(steered, 1e-30, 1e30);
    memory[COOLING] = cooling + (tuning & !(change > 0) ? 1.0 : 0.0);
    memory[HEATING] = heating + (tuning & counts ? 1.0 : 0.0);
    memory[RATE] = tuning ? rate : new_rate;
  }
};

}  // namespace ga
