// A relaxed problem's energy in double precision, whole + rate * amount, which a GPU keeps as its
// terms. Single precision settles nearly every comparison of two, because the large whole parts
// cancel exactly. A near tie is worked out in full, so chains go just as they do with doubles.
#pragma once
#include "soft_double.cuh"

namespace ga {

struct LazyEnergy {
  i64 whole, amount;  // the first is below 2^53 in size
  f64 rate;           // 0, or within what `suits_lazy_energy` in relaxed.py allows
  f32 fee;            // rate * amount, to one part in 2^22
  f32 threshold;      // what a ceiling adds

  LazyEnergy() = default;

  GA_FN LazyEnergy(i64 whole, f64 rate, i64 amount)
      : whole(whole), amount(amount), rate(rate), fee(narrowed(rate) * f32(amount)), threshold(0) {}

  GA_FN LazyEnergy(f64 stored) {
    const SoftDouble value(stored);
    const i64 part = value.exponent > 0 ? 0 : value.truncated();
    const SoftDouble rest = value - SoftDouble(part);
    *this = {part, rest.packed(), rest.mantissa != 0};
  }

  GA_FN SoftDouble exact() const {
    return SoftDouble(whole) + SoftDouble(rate) * SoftDouble(amount);
  }

  // For a schedule that reads costs. Where none does, the compiler drops it.
  GA_FN operator f64() const { return f64(whole) + rate * f64(amount); }

 private:
  // Cuts off the last bits.
  GA_FN static f32 narrowed(f64 value) {
    const u64 bits = DoubleWord{value}.bits;
    const i64 size = i64(bits << 1 >> 30) - (i64(1023 - 127) << 23);
    return float_of(u32(clamp<i64>(size, 0, 0x7F800000)) | u32(bits >> 63) << 31);
  }
};

template <bool SIGNED>
GA_FN LazyEnergy ceiling_over(LazyEnergy energy, f32 threshold) {
  energy.threshold = threshold;
  return energy;
}

template <>
GA_FN LazyEnergy highest<LazyEnergy>() {
  return ceiling_over<false>(LazyEnergy{}, highest<f32>());
}

GA_FN bool operator<=(LazyEnergy energy, LazyEnergy ceiling) {
  const f32 wholes = f32(energy.whole - ceiling.whole), rise = wholes + (energy.fee - ceiling.fee);
  // Twice what the estimate, and then the doubles, can lose to rounding.
  const f32 doubt =
      0x1p-20f * (magnitude(wholes) + magnitude(energy.fee) + magnitude(ceiling.fee)) +
      0x1p-50f * magnitude(f32(ceiling.whole));
  if (rise + doubt <= ceiling.threshold) return true;
  if (rise - doubt > ceiling.threshold) return false;
  return !(energy.exact() > ceiling.exact() + SoftDouble(ceiling.threshold));
}

// True costs are whole, except for the infinite best of a chain that has none yet.
GA_FN bool operator<(LazyEnergy true_cost, LazyEnergy best) {
  return (true_cost.whole < best.whole) | (best.amount != 0);
}

GA_FN f64 widened(LazyEnergy energy) { return energy; }
GA_FN f64 as_stored(LazyEnergy energy) { return energy.exact().packed(); }

}  // namespace ga
