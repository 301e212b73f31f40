// xoshiro128++ (Blackman and Vigna 2021) and the variates built on it. Twin of gpuanneal/rng.py.
#pragma once
#include "platform.cuh"

namespace ga {

GA_FN u32 rotate_left(u32 word, int by) { return (word << by) | (word >> (32 - by)); }

GA_FN u32 scale_below(u32 high, u32 low, u32 bound) {
  return u32((u64(high) * bound + (u64(low) * bound >> 32)) >> 32);
}

struct Stream {
  Column<u32> state;

  GA_FN u32 next() const {
    const u32 s0 = state[0], s1 = state[1], s2 = state[2] ^ s0, s3 = state[3] ^ s1;
    const u32 word = rotate_left(s0 + state[3], 7) + s0;
    state[0] = s0 ^ s3;
    state[1] = s1 ^ s2;
    state[2] = s2 ^ (s1 << 9);
    state[3] = rotate_left(s3, 11);
    return word;
  }

  // Some of the many words that the present state keys. The stream stays where it is. Folding a
  // wide product mixes all bits, and the last term makes a word exactly uniform.
  template <int COUNT>
  GA_FN void words_at(u32 place, u32 (&words)[COUNT]) const {
    const u32 first = state[0] + place * 0x9E3779B9u;
    u32 lows[COUNT];
    GA_UNROLL
    for (int k = 0; k < COUNT; ++k) words[k] = (first + k * 0x9E3779B9u) ^ state[1];
    GA_UNROLL
    for (int k = 0; k < COUNT; ++k) lows[k] = words[k] * 0xD2511F53u;
    GA_UNROLL
    for (int k = 0; k < COUNT; ++k) words[k] = high_product(words[k], 0xD2511F53u);
    GA_UNROLL
    for (int k = 0; k < COUNT; ++k) words[k] ^= lows[k];
    GA_UNROLL
    for (int k = 0; k < COUNT; ++k) words[k] = words[k] * 0x735A2D97u + state[2];
  }

  GA_FN u32 word_at(u32 place) const {
    u32 words[1];
    words_at(place, words);
    return words[0];
  }

  // Two words make the bias less than one part in 2^32 for any bound.
  GA_FN u32 below(u32 bound) const {
    const u32 high = next();
    return scale_below(high, next(), bound);
  }
};

// SplitMix64, for a move that needs a varying count of numbers from a fixed count of words.
struct SideStream {
  u64 state;

  GA_FN u64 next() {
    u64 word = state += 0x9E3779B97F4A7C15ull;
    word = (word ^ (word >> 30)) * 0xBF58476D1CE4E5B9ull;
    word = (word ^ (word >> 27)) * 0x94D049BB133111EBull;
    return word ^ (word >> 31);
  }

  GA_FN u32 below(u32 bound) {
    const u64 word = next();
    return scale_below(u32(word >> 32), u32(word), bound);
  }
};

// -ln(u) for the uniform u that `word` stands for. A float's bits are a piecewise-linear
// logarithm, and a polynomial in the mantissa bends the pieces.
GA_FN f32 exponential(u32 word) {
  const u32 bits = bits_of(f32(i32(word >> 1 | 1u)));
  const f32 mantissa = float_of((bits & 0x007FFFFFu) | 0x3F800000u);
  const f32 m = mantissa - 1.0f;
  const f32 bend = ((-0.03129493f * m + 0.102881506f) * m - 0.18519466f) * m + 0.30631354f;
  return f32(i32(0x4F000000u - bits)) * 8.2629583e-8f - m * (2.0f - mantissa) * bend;
}

// Box and Muller's method. The sine is an odd polynomial, so the variate is exactly symmetric.
GA_FN f32 gaussian(u32 radius_word, u32 angle_word) {
  const f32 t = f32(i32(angle_word | 1u)) * 4.656613e-10f;
  const f32 t2 = t * t;
  const f32 sine = (((-0.004333096f * t2 + 0.07943434f) * t2 - 0.64589286f) * t2 + 1.570791f) * t;
  return square_root(2.0f * exponential(radius_word)) * sine;
}

}  // namespace ga
