#pragma once
#include "space_moves/bit_flip.cuh"

namespace ga {

// Each sweep has a key of two words, from which any step's threshold word follows. Four steps
// share the hash that gives their first bytes, and the other bits have a hash of their own.
struct ByteSweep : Move<ByteSweep> {
  static constexpr int WORDS = 0, DRAWS = 1;
  static constexpr bool KEYED = true;
  Bits space;

  // For words, or for vectors of them. The multipliers are from Wellons's search for mixers.
  template <class Word, class Place>
  GA_FN static Word hashed(Word key, Word other_key, Place place) {
    Word word = (key + place * 0x9E3779B9u) ^ other_key;
    word = (word ^ word >> 16) * 0x21F0AAADu;
    word = (word ^ word >> 15) * 0x735A2D97u;
    return word ^ word >> 15;
  }

  GA_FN static u32 word_with(u32 first_byte, u32 key, u32 other_key, u32 variable) {
    return first_byte << 24 | hashed(key, other_key, ~variable) >> 8;
  }

  GA_FN static u32 word_for(Stream stream, u32 variable) {
    const u32 key = stream.state[0], other_key = stream.state[1];
    const u32 bytes = hashed(key, other_key, variable / 4);
    return word_with(bytes >> variable % 4 * 8, key, other_key, variable);
  }

  GA_FN static void end_sweep(Stream stream) { stream.next(); }

  GA_FN void draw(Stream, i64 step, Column<u32> draws) const { draws[0] = u32(step % space.size); }

  GA_FN u32 threshold_word(Stream stream, Column<u32> draws) const {
    const u32 word = word_for(stream, draws[0]);
    if (draws[0] == u32(space.size - 1)) end_sweep(stream);
    return word;
  }

  GA_FN int words_of(i64 step) const { return step % space.size == space.size - 1; }

  template <class Chain>
  GA_FN Change<i8> edit(const Chain& chain, Column<u32> draws) const {
    return flip(space, chain, draws[0]);
  }
};

}  // namespace ga
