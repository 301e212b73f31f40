// Hands each lane of a warp the chain's generator as it will be some words later.
//
// Each lane holds the generator at the start of one of the next 32 runs of words. The generator is
// linear, so a lane whose run is used up leaps 32 runs ahead by a product with a matrix.
#pragma once
#include "rng.cuh"
#include "team.cuh"

namespace ga {

// Longer runs need fewer leaps, but more words are skipped within them. That suits long steps.
template <int WORDS_IN_A_STEP>
struct WarpStream {
  static constexpr u32 RUN = WORDS_IN_A_STEP > 2 ? 16 : 8, REACH = RUN * (Warp::SIZE - 1);
  static constexpr int ROWS = 32 * 16;
  // [nibble of the state][its value]: what it adds to the state after the leap.
  const uint4* leaps;
  u32 held[4];
  // Counted from the launch: the words that are used, this lane's run, and the earliest lane's.
  u32 used = 0, own_run = Warp::rank(), first_run = 0;

  // The tables are for runs of 8 and of 16.
  GA_FN WarpStream(const u32* tables, Stream start)
      : leaps(reinterpret_cast<const uint4*>(tables) + RUN / 16 * ROWS) {
    GA_UNROLL
    for (int k = 0; k < 4; ++k) held[k] = start.state[k];
    GA_NOT_UNROLLED
    for (int run = 0; run < Warp::rank(); ++run) {
      GA_UNROLL
      for (int word = 0; word < RUN; ++word) Stream{{held}}.next();
    }
  }

  // Sets `stream` to this lane's count of words after those used, which is at most REACH.
  GA_FN void peek(u32 ahead, Stream stream) {
    const u32 word = used + ahead;
    if (Warp::vote(word / RUN >= first_run + Warp::SIZE)) refill();
    GA_UNROLL
    for (int k = 0; k < 4; ++k) stream.state[k] = Warp::from(word / RUN, held[k]);
    GA_UNROLL
    for (u32 skip = RUN / 2; skip; skip /= 2) {
      if (word & skip) {
        GA_UNROLL
        for (u32 k = 0; k < skip; ++k) stream.next();
      }
    }
  }

 private:
  GA_FN void refill() {
    first_run = used / RUN;
    while (own_run < first_run) leap();
  }

  GA_FN void leap() {
    own_run += Warp::SIZE;
    u32 sum[4] = {};
    // Unrolled, it would hold all its terms in registers.
    GA_NOT_UNROLLED
    for (const uint4* rows = leaps; rows < leaps + ROWS; rows += 8 * 16) {
      uint4 terms[8];
      GA_UNROLL
      for (int n = 0; n < 8; ++n) terms[n] = (rows + n * 16)[held[0] >> 4 * n & 15];
      GA_UNROLL
      for (const uint4& term : terms) {
        sum[0] ^= term.x, sum[1] ^= term.y, sum[2] ^= term.z, sum[3] ^= term.w;
      }
      held[0] = held[1], held[1] = held[2], held[2] = held[3];
    }
    GA_UNROLL
    for (int k = 0; k < 4; ++k) held[k] = sum[k];
  }
};

}  // namespace ga
