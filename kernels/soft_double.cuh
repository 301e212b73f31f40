// Double precision without its instructions, which most GPUs run at 1/64 of the rate. Each
// operation rounds to nearest even, as NumPy's does. None is much quicker than the instruction that
// it replaces, so a hot path first tries a cheap estimate.
//
// The exponent has no limits: callers keep clear of overflow and of subnormal doubles.
#pragma once
#include "platform.cuh"

namespace ga {

union DoubleWord {
  f64 value;
  u64 bits;
};

struct SoftDouble {
  static constexpr i64 ONE = 1ll << 52;
  static constexpr int BIAS = 1075, ZERO = -(1 << 20);
  // The value is mantissa * 2^exponent. The mantissa has 53 bits, or is 0 with the exponent ZERO.
  i64 mantissa;
  int exponent;

  SoftDouble() = default;

  // Rounds value * 2^scale. An inexact value must be odd, and have 55 bits or more.
  GA_FN SoftDouble(i64 value, int scale) {
    const int shift = leading_zeros(u64(magnitude(value)) | 1);
    const u64 size = u64(magnitude(value)) << shift, cut = size >> 11;
    const u64 nearest = cut + ((u32(size) & 0x7FF) + (u32(cut) & 1) > 0x400);
    const int carry = int(nearest >> 53);
    mantissa = value < 0 ? -i64(nearest >> carry) : i64(nearest >> carry);
    exponent = value ? scale + 11 - shift + carry : ZERO;
  }

  GA_FN explicit SoftDouble(i64 value) : SoftDouble(value, 0) {}

  GA_FN explicit SoftDouble(f64 value) {
    const u64 bits = DoubleWord{value}.bits;
    const int biased = int(bits >> 52) & 0x7FF;
    const i64 size = biased ? i64(bits & (ONE - 1)) | ONE : 0;
    mantissa = bits >> 63 ? -size : size;
    exponent = biased ? biased - BIAS : ZERO;
  }

  GA_FN explicit SoftDouble(f32 value) {
    const u32 bits = bits_of(value);
    const int biased = bits >> 23 & 0xFF, size = (bits & 0x7FFFFF) | (biased ? 1 << 23 : 0);
    *this = SoftDouble(bits >> 31 ? -size : size, greater(biased, 1) - 150);
  }

  GA_FN f64 packed() const {
    DoubleWord word;
    word.bits = mantissa ? (u64(exponent + BIAS - 1) << 52) + magnitude(mantissa) : 0;
    word.bits |= u64(mantissa) & 1ull << 63;
    return word.value;
  }

  // Rounded towards zero, and at most 2^62 in size.
  GA_FN i64 truncated() const {
    const i64 size =
        exponent > 9 ? 1ll << 62 : magnitude(mantissa) << 9 >> lesser(9 - exponent, 63);
    return mantissa < 0 ? -size : size;
  }
};

GA_FN SoftDouble operator-(SoftDouble a) {
  a.mantissa = -a.mantissa;
  return a;
}

GA_FN SoftDouble operator+(SoftDouble a, SoftDouble b) {
  const bool ordered = a.exponent >= b.exponent;
  const i64 large = (ordered ? a : b).mantissa * 512, small = (ordered ? b : a).mantissa * 512;
  const int gap = lesser(magnitude(a.exponent - b.exponent), 63);
  const bool inexact = u64(small) & ~(~0ull << gap);
  return {large + (small >> gap | inexact), greater(a.exponent, b.exponent) - 9};
}

GA_FN SoftDouble operator-(SoftDouble a, SoftDouble b) { return a + -b; }

GA_FN bool operator>(SoftDouble a, SoftDouble b) {
  if (a.exponent == b.exponent) return a.mantissa > b.mantissa;
  return a.exponent > b.exponent ? a.mantissa > 0 : b.mantissa < 0;
}

GA_FN SoftDouble operator*(SoftDouble a, SoftDouble b) {
  const u64 x = u64(magnitude(a.mantissa)) << 10, y = u64(magnitude(b.mantissa)) << 11;
  const i64 size = i64(high_product(x, y)) | (x * y != 0);
  return {(a.mantissa ^ b.mantissa) < 0 ? -size : size, a.exponent + b.exponent + 43};
}

// Long division of a >= 0 by b > 0, with digits of 19 bits that single precision guesses. The
// remainders are small, so it does not matter that the products wrap.
GA_FN SoftDouble operator/(SoftDouble a, SoftDouble b) {
  const f32 inverse = 0x1p19f / f32(b.mantissa);
  i64 quotient = 0, rest = a.mantissa;
  for (int place = 0; place < 3; ++place) {
    const i64 digit = i32(f32(rest) * inverse);
    rest = i64((u64(rest) << 19) - u64(digit) * u64(b.mantissa));
    quotient = quotient * (1 << 19) + digit;
  }
  for (; rest < 0; rest += b.mantissa) --quotient;
  for (; rest >= b.mantissa; rest -= b.mantissa) ++quotient;
  return {quotient | (rest != 0), a.exponent - b.exponent - 57};
}

// Newton's method, to 39 bits and then to 55. Its products wrap in the same way.
GA_FN SoftDouble square_root(SoftDouble a) {
  if (!a.mantissa) return a;
  const int odd = a.exponent & 1;
  const u64 square = u64(a.mantissa) << odd;
  const f32 guess = square_root(f32(square)) * 0x1p12f, slope = 0.5f / guess;
  u64 root = u64(guess);
  root += i32(f32(i64((square << 24) - root * root)) * slope);
  root = (root << 16) + i32(f32(i64((square << 24) - root * root)) * slope * 0x1p16f);
  i64 rest = i64((square << 56) - root * root);
  while (rest < 0) rest += i64(2 * --root + 1);
  while (rest > i64(2 * root)) rest -= i64(2 * root++ + 1);
  return {i64(root) | (rest != 0), (a.exponent - odd) / 2 - 28};
}

}  // namespace ga
