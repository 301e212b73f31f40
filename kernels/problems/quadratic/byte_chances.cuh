// The Metropolis test on the first byte of a random word. It settles all but one step in 256.
#pragma once
#include "byte_vectors.cuh"

namespace ga {

// For each rise of 0 to 127 units, the limit under which a byte is sure to pass. A byte from the
// limit to `slack` above it may go either way. Bytes and limits have 128 taken off.
struct ByteChances {
  int unit, highest_reach;
  f32 temperature = -1;
  // Each section of 16 limits is held as its XOR with the section before.
  Bytes sections[8];
  // Higher rises have the same limit as this one.
  i8 highest;
  u8 slack;
  // The same for whole words: those under the first bound pass, and those over the second fail.
  u32 bounds[128][2];

  GA_SELDOM void fit(f32 to_temperature) {
    // Three times the error of `exponential`, which also ignores a word's last two bits.
    constexpr f64 MARGIN = 4e-5, WORDS = 0x1p32, IGNORED = 4;
    temperature = to_temperature, highest = 0, slack = 0;
    const f64 ratio = __builtin_exp(-unit / f64(temperature));
    u8 limits[128] = {255};
    bounds[0][0] = bounds[0][1] = ~0u;
    f64 chance = WORDS;
    for (int rise = 1; rise <= highest_reach; ++rise) {
      chance = chance < 1 ? 0 : chance * ratio;
      bounds[rise][0] = u32(greater(0.0, chance * (1 - MARGIN) - IGNORED));
      bounds[rise][1] = u32(lesser(WORDS - 1, chance * (1 + MARGIN) + IGNORED));
      limits[rise] = u8(bounds[rise][0] >> 24);
      slack |= limits[rise] != bounds[rise][1] >> 24;
      if (bounds[rise - 1][1] >> 24) highest = i8(rise);
    }
    Bytes before = Bytes{} + i8(-128);
    for (int first = 0; first <= highest; first += 16) {
      u8 section[VECTOR_BYTES];
      for (int k = 0; k < VECTOR_BYTES; k += 16) __builtin_memcpy(section + k, limits + first, 16);
      sections[first / 16] = load_bytes(section) ^ before, before = load_bytes(section);
    }
  }

  GA_FN bool passes(int rise, u32 word) const {
    const u32* bound = bounds[greater(rise, 0)];
    if (__builtin_expect(word - bound[0] > bound[1] - bound[0], 1)) return word < bound[0];
    return f32(unit * rise) <= temperature * exponential(word);
  }

  // No rise is above `reach`.
  template <int COUNT>
  GA_FN void limits_of(const Bytes (&rises)[COUNT], int reach, Bytes (&limits)[COUNT]) const {
    const Bytes none = {}, top = none + highest;
    Bytes indices[COUNT];
    GA_UNROLL
    for (int k = 0; k < COUNT; ++k) {
      indices[k] = rises[k] > none ? rises[k] : none;
      indices[k] = indices[k] < top ? indices[k] : top;
      limits[k] = look_up(sections[0], indices[k]);
    }
    for (int section = 1; section <= lesser<int>(highest, reach) / 16; ++section) {
      GA_UNROLL
      for (int k = 0; k < COUNT; ++k) limits[k] ^= look_up(sections[section], indices[k] -= 16);
    }
  }
};

}  // namespace ga
