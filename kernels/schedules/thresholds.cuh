// Acceptance rules that draw no random threshold.
#pragma once
#include "schedules/shared.cuh"

namespace ga {

struct Threshold : Shared {
  GA_FN static f32 noise(u32) { return 1; }
};

struct OldBachelor : Threshold {
  static constexpr int AGE = 0, MEMORY = 1;
  static constexpr bool SIGNED = true;
  f32 ageing;

  template <class Cost>
  GA_FN f32 threshold(Column<f32> memory, f32 scale, f32, Cost, Cost) const {
    return scale * (memory[AGE] * ageing - 1.0f);
  }

  GA_FN void adapt(Column<f32> memory, f32, bool accepted, f32, f32) const {
    memory[AGE] = accepted ? 0.0f : memory[AGE] + 1.0f;
  }
};

struct GreatDeluge : Threshold {
  using Real = f64;
  static constexpr int LEVEL = 0, MEMORY = 1;
  static constexpr f64 UNSET = 1e300;
  int has_goal;
  f64 goal;

  template <class Cost>
  GA_FN f32 threshold(Column<f64> memory, f32, f32, Cost cost, Cost) const {
    return f32(clamp(memory[LEVEL] < UNSET ? memory[LEVEL] - f64(cost) : 0.0, 0.0, 3e38));
  }

  GA_FN void adapt(Column<f64> memory, f32 share, bool, f64, f64 cost) const {
    const f64 level = memory[LEVEL], aim = lesser(level, has_goal ? goal : cost);
    memory[LEVEL] = level < UNSET ? level + (aim - level) * share : lesser(cost, UNSET);
  }
};

}  // namespace ga
