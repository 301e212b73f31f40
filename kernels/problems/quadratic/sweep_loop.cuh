// The chain loop for sweeps over a sparse quadratic problem. All chains visit the same variable,
// and their rows are interleaved, so pricing and applying run in SIMD lanes too (on a GPU, across
// the warp). It takes the same steps as the general loop.
//
// The best state is rebuilt once a sweep: it is the current one, less the flips made since.
// The cache holds the fields, then each variable's latest flip.
#pragma once
#include "group.cuh"

namespace ga {

template <bool KEEPS_BEST>
struct SweepLoop {
  static constexpr i32 NEVER = 0x7FFFFFFF;

  template <class Job>
  GA_FN static void run(const Job& job, Group<Job>& group, int first, int) {
    const int size = job.chains.size;
    int begin = int(job.chunk.first_step % size);
    for (int done = 0; done < job.chunk.steps; begin = 0) {
      const int count = lesser(size - begin, job.chunk.steps - done);
      sweep(job, group, first, begin, begin + count, job.chunk.table + done);
      done += count;
    }
  }

  template <class Job>
  GA_FN static void price_states(const Job& job, int first, int count) {
    using Problem = typename Job::Problem;
    const auto tile = job.chains[first];
    typename Job::Cost cost[LANES];
    GA_EACH_LANE(lane) cost[lane] = job.problem.all_off_cost;
    for (int k = 0; k < job.chains.size; ++k) {
      const auto field = job.problem.all_off_fields[k];
      GA_EACH_LANE(lane) (&tile.cache[k])[lane] = field;
    }
    for (int k = 0; k < job.chains.size; ++k) {
      typename Problem::Field signs[LANES];
      GA_EACH_LANE(lane) {
        signs[lane] = (&tile.state[k])[lane] == 1;
        cost[lane] += Problem::rise(0, signs[lane] * (&tile.cache[k])[lane]);
      }
      spread(job.problem, tile.cache, k, signs);
    }
    GA_EACH_CHAIN(lane, count) job.land(first + lane, cost[lane]);
  }

  template <class Job>
  GA_FN static void save_best_states(const Job& job, int first, int count) {
    alignas(4 * LANES) i32 best_after[LANES];
    GA_EACH_LANE(lane) best_after[lane] = NEVER;
    GA_EACH_CHAIN(lane, count) {
      if (job.chains.costs[first + lane] == job.chains.best_costs[first + lane])
        best_after[lane] = 0;
    }
    rebuild_best(job, first, 0, 0, best_after);
  }

 private:
  // A logarithm is one long chain of operations. Several at once keep the processor busy.
  static constexpr int AHEAD = LANES == 1 ? 1 : 4;

  template <class Job>
  GA_FN static void draw_ahead(Group<Job>& group, f32 (*noises)[LANES], int first, int end) {
    const auto noise = [&](int lane, int slot) {
      return Job::Schedule::noise(Job::Move::word_for(group.stream(lane), first + slot));
    };
    if (end - first >= AHEAD) {
      GA_EACH_LANE(lane) {
        GA_UNROLL
        for (int slot = 0; slot < AHEAD; ++slot) noises[slot][lane] = noise(lane, slot);
      }
    } else {
      for (int slot = 0; slot < end - first; ++slot)
        GA_EACH_LANE(lane) noises[slot][lane] = noise(lane, slot);
    }
  }

  template <class Job>
  GA_FN static void sweep(const Job& job, Group<Job>& group, int first, int begin, int end,
                          const f32* table) {
    using Cost = typename Job::Cost;
    using Problem = typename Job::Problem;
    using Field = typename Problem::Field;
    const auto tile = job.chains[first];
    // The last variable after whose visit the chain stood at its best.
    alignas(4 * LANES) i32 best_after[LANES];
    GA_EACH_LANE(lane) best_after[lane] = group.cost[lane] == group.best[lane] ? begin - 1 : NEVER;

    alignas(4 * LANES) f32 noises[AHEAD][LANES];
    for (int k = begin; k < end; ++k) {
      const int slot = (k - begin) % AHEAD;
      if (slot == 0) draw_ahead(group, noises, k, end);
      const f32* noise = noises[slot];
      i8* values = &tile.state[k];
      const Field* fields = &tile.cache[k];
      const f32 entry = table[k - begin];
      alignas(8 * LANES) Cost rise[LANES];
      alignas(4 * LANES) i32 accepted[LANES];
      alignas(sizeof(Field) * LANES) Field signs[LANES];
      // The long loop touches no narrow type, which would narrow its vectors.
      GA_EACH_LANE(lane) rise[lane] = Problem::rise(values[lane], fields[lane]);
      GA_EACH_LANE(lane) {
        const Cost candidate = group.cost[lane] + rise[lane];
        const bool passes = candidate <= group.ceiling(job.schedule, entry, noise[lane], lane);
        group.settle(job.schedule, entry, lane, passes, candidate);
        accepted[lane] = -i32(passes);
        if (!KEEPS_BEST) continue;
        group.keep_records(lane, passes);
        best_after[lane] = group.cost[lane] == group.best[lane] ? k : best_after[lane];
      }
      const bool any = lanes_set(accepted) != 0;
      if (!KEEPS_BEST && !any) continue;
      Field* flips = &tile.cache[job.chains.size + k];
      GA_EACH_LANE(lane) {
        const i8 value = values[lane], flipped = i8(accepted[lane]);
        signs[lane] = Field(i8((value == 1 ? -1 : 1) & flipped));
        if (KEEPS_BEST) flips[lane] = signs[lane];
        values[lane] = value ^ (flipped & i8(1 ^ Problem::OFF_VALUE));
      }
      if (any) spread(job.problem, tile.cache, k, signs);
    }
    if (end == job.chains.size)
      GA_EACH_LANE(lane) Job::Move::end_sweep(group.stream(lane));

    if (!KEEPS_BEST) return;
    GA_EACH_LANE(lane) {
      // A chain that still stands on its best state needs no copy yet.
      best_after[lane] = group.cost[lane] == group.best[lane] ? NEVER : best_after[lane];
    }
    rebuild_best(job, first, begin, end, best_after);
  }

  // Adds a variable's couplings, times each lane's sign, to its neighbours' fields.
  template <class Problem, class Field>
  GA_FN static void spread(const Problem& problem, Row<Field> fields, int index,
                           const Field* signs) {
    alignas(sizeof(Field) * LANES) Field flips[LANES], downs[LANES];
    GA_EACH_LANE(lane) {
      flips[lane] = signs[lane] != 0 ? -1 : 0;
      downs[lane] = signs[lane] < 0 ? -1 : 0;
    }
    // Hiding where the masks came from keeps the compiler from remaking them for every edge.
    opaque(flips);
    opaque(downs);
    for (i64 edge = problem.starts[index], end = problem.starts[index + 1]; edge < end; ++edge) {
      Field* neighbour = &fields[problem.neighbours[edge]];
      const Field coupling = problem.couplings[edge];
      if constexpr (sizeof(Field) == 1) {
        // Processors have no SIMD multiply for bytes.
        GA_EACH_LANE(lane)
          neighbour[lane] += ((coupling & flips[lane]) ^ downs[lane]) - downs[lane];
      } else {
        GA_EACH_UNROLLED_LANE(lane) neighbour[lane] += coupling * signs[lane];
      }
    }
  }

  template <class Job>
  GA_FN static void rebuild_best(const Job& job, int first, int begin, int end,
                                 const i32* best_after) {
    alignas(4 * LANES) i32 wanted[LANES];
    GA_EACH_LANE(lane) wanted[lane] = -i32(best_after[lane] != NEVER);
    if (!lanes_set(wanted)) return;
    alignas(LANES) i8 saves[LANES];
    GA_EACH_LANE(lane) saves[lane] = i8(wanted[lane]);
    const auto tile = job.chains[first];
    for (int k = 0; k < job.chains.size; ++k) {
      const auto* flips = &tile.cache[job.chains.size + k];
      const i8* values = &tile.state[k];
      i8* best = &tile.best[k];
      const i32 visit = k >= begin && k < end ? k : -1;
      GA_EACH_LANE(lane) {
        const i8 undo = -i8((visit > best_after[lane]) & (flips[lane] != 0));
        const i8 value = values[lane] ^ (undo & i8(1 ^ Job::Problem::OFF_VALUE));
        best[lane] = (value & saves[lane]) | (best[lane] & ~saves[lane]);
      }
    }
  }
};

}  // namespace ga
