// Multi-spin coding: a "chain" here is a word of 32 reads. Twin of gpuanneal/dimod/bit_sliced.py.
// Every read gets random bits of its own, compared with its chance one bit plane at a time.
#pragma once
#include "group.cuh"
#include "problems/problem.cuh"

namespace ga {

struct Words {
  int size;

  GA_FN void draw(Row<u32> state, Stream stream) const {
    for (int k = 0; k < size; ++k) state[k] = stream.next();
  }
};

struct BitSlicedSweep {
  static constexpr int PLANES = 24;
  const i64* starts;
  const i32* neighbours;
  const u32* prefers_unlike;  // all ones for a positive coupling
  const u32* chances;         // [level][7]: 2^24 times the chance of a rise of 0 to 6 units
  i64 steps_per_level;

  template <class Group>
  GA_FN void visit(Group& group, Row<u32> spins, int k, const u32* chance) const {
    // The reads in which more than 0, 1 and 2 of the spin's bonds are broken.
    alignas(4 * LANES) u32 over[3][LANES] = {};
    u32* own = &spins[k];
    for (i64 edge = starts[k]; edge < starts[k + 1]; ++edge) {
      const u32* other = &spins[neighbours[edge]];
      const u32 unlike = prefers_unlike[edge];
      GA_EACH_LANE(lane) {
        const u32 broken = own[lane] ^ other[lane] ^ unlike;
        over[2][lane] |= over[1][lane] & broken;
        over[1][lane] |= over[0][lane] & broken;
        over[0][lane] |= broken;
      }
    }

    // With b bonds broken, a flip rises by degree - 2b units. A chance of 1 has only bit 24 set.
    const int degree = int(starts[k + 1] - starts[k]);
    const u32 none = chance[degree], one = chance[greater(degree - 2, 0)],
              two = chance[greater(degree - 4, 0)];
    // A plane of the reads' chances is one of eight unions of those three sets.
    alignas(4 * LANES) u32 unions[8][LANES];
    GA_EACH_LANE(lane) {
      const u32 exactly[3] = {~over[0][lane], over[0][lane] & ~over[1][lane],
                              over[1][lane] & ~over[2][lane]};
      GA_UNROLL
      for (int set = 0; set < 8; ++set) {
        unions[set][lane] =
            (set & 1 ? exactly[0] : 0) | (set & 2 ? exactly[1] : 0) | (set & 4 ? exactly[2] : 0);
      }
    }
    const auto plane = [&](int bit) {
      return unions[(none >> bit & 1) | (one >> bit & 1) << 1 | (two >> bit & 1) << 2];
    };
    const u32* certain = plane(PLANES);
    const u32* planes[PLANES];
    GA_UNROLL
    for (int bit = 0; bit < PLANES; ++bit) planes[bit] = plane(bit);
    GA_EACH_LANE(lane) {
      u32 below = 0;
      GA_UNROLL
      for (int bit = 0; bit < PLANES; ++bit) {
        const u32 limit = planes[bit][lane], zeros = group.stream(lane).next();
        below = (limit & zeros) | (below & (limit | zeros));
      }
      group.stream(lane).next();  // the word that the array code spends on its threshold
      own[lane] ^= below | certain[lane] | over[2][lane];
    }
  }
};

struct BitSlicedLoop {
  template <class Job>
  GA_FN static void run(const Job& job, Group<Job>& group, int first, int) {
    const auto& move = job.move;
    int k = int(job.chunk.first_step % job.chains.size);
    i64 level = job.chunk.first_step / move.steps_per_level;
    i64 held = job.chunk.first_step % move.steps_per_level;
    for (int offset = 0; offset < job.chunk.steps; ++offset) {
      move.visit(group, job.chains[first].state, k, move.chances + 7 * level);
      if (++k == job.chains.size) k = 0;
      if (++held == move.steps_per_level) held = 0, ++level;
    }
  }

  // A word has no cost of its own, so every state is as good as the best.
  template <class Job>
  GA_FN static void price_states(const Job& job, int first, int count) {
    for (int chain = first; chain < first + count; ++chain) job.land(chain, 0);
  }

  template <class Job>
  GA_FN static void save_best_states(const Job& job, int first, int count) {
    for (int chain = first; chain < first + count; ++chain) job.save_if_best(chain);
  }
};

}  // namespace ga
