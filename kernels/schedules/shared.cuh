// Metropolis acceptance at a temperature that all chains share: the step's table entry.
// Other schedules start from this one and replace what differs.
#pragma once
#include "rng.cuh"

namespace ga {

// Temperatures stay where single precision has neither subnormals nor infinities.
constexpr f32 COLDEST = 1e-30f, HOTTEST = 1e30f;

struct Shared {
  using Real = f32;
  static constexpr int MEMORY = 0;       // numbers kept for each chain
  static constexpr bool SIGNED = false;  // whether a threshold can be negative

  static constexpr bool DEFORMS = false;  // whether moves are judged on deformed data

  GA_FN static f32 noise(u32 word) { return exponential(word); }

  template <class Cost>
  GA_FN f32 threshold(Column<Real>, f32 temperature, f32 noise, Cost, Cost) const {
    return temperature * noise;
  }

  // After a step: the entry, whether it passed, the change proposed, and the cost now.
  GA_FN void adapt(Column<Real>, f32, bool, Real, Real) const {}
};

}  // namespace ga
