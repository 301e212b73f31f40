// The acceptance tests of a slice's variables, with a lane for each chain of the bundle. Every
// chain has random words of its own, so the chains stay independent.
#pragma once
#include "group.cuh"
#include "problems/quadratic/coloured.cuh"
#include "schedules/shared.cuh"

namespace ga {

// What a chain made of some steps.
template <class Cost>
struct Verdicts {
  u32 flips;  // a bit for each variable of the slice
  Cost change;
  // The lowest change on the way, and the count of flips after which it was last reached.
  Cost lowest;
  int flips_to_lowest;
};

template <class Job>
struct ColourTests {
  using Cost = typename Job::Cost;
  using Problem = typename Job::Problem;
  using Entry = typename Problem::Entry;
  using Schedule = typename Job::Schedule;

  const Job& job;
  Group<Job>& group;
  const u32* rows;  // of rises, one from each lane

  // For the slice's variables from `begin` to `end`. Each lane has the table's entry for its own.
  GA_FN Verdicts<Cost> run(Slice slice, int begin, int end, f32 entry) const {
    if constexpr (IS_SAME<Schedule, Shared>) {
      const f32 temperature = Warp::from(begin, entry);
      const bool is_steady = !Warp::vote(entry != temperature) && temperature >= COLDEST;
      if (is_steady && job.problem.has_small_rises && !slice.is_hub()) {
        Verdicts<Cost> verdicts;
        if (run_quickly(slice, begin, end, temperature, verdicts)) return verdicts;
      }
    }
    return run_exactly(slice, begin, end, entry);
  }

 private:
  GA_FN i32 rise(int row) const {
    constexpr int WORDS = PackedRises<Entry>::WORDS;
    const u32* word = rows + Warp::rank() % WORDS + row * Problem::ROW_WORDS;
    return reinterpret_cast<const Entry*>(word)[Warp::rank() / WORDS];
  }

  GA_FN Verdicts<Cost> run_exactly(Slice slice, int begin, int end, f32 entry) const {
    Verdicts<Cost> verdicts{};
    GA_NOT_UNROLLED for (int k = begin; k < end; ++k) {
      u32 sum = rise(k);
      if (slice.is_hub())
        for (int row = 1; row < Warp::SIZE; ++row) sum += rise(row);
      const Cost change = Cost(i32(sum)) * Problem::STEP;
      const f32 noise = Schedule::noise(group.stream(0).word_at(slice.first + k));
      const f32 threshold = job.schedule.threshold(group.memory(0), Warp::from(k, entry), noise, 0, 0);
      if (change > ceiling_over<Schedule::SIGNED>(Cost(0), threshold)) continue;
      verdicts.flips |= 1u << k;
      verdicts.change += change;
      if (verdicts.change > verdicts.lowest) continue;
      verdicts.lowest = verdicts.change;
      verdicts.flips_to_lowest = __popc(verdicts.flips);
    }
    return verdicts;
  }

  // Compares each word with the hardware's exp(-rise / T), which spares the logarithm. Fails if a
  // test was so close that the exact one might differ: `exponential` is good to 1.3e-5.
  GA_FN bool run_quickly(Slice slice, int begin, int end, f32 temperature, Verdicts<Cost>& verdicts) const {
    constexpr f32 LOG2_E = 1.44269504f, TOO_CLOSE = 2e-5f * 0x1p32f;
    // One number holds the change, times this, less the count of flips. Its least is then the
    // last of the lowest.
    constexpr int SHIFT = 6, SCALE = 1 << SHIFT;
    const f32 slope = __fdividef(-LOG2_E * Problem::STEP, temperature);
    const Stream stream = group.stream(0);
    f32 closest = 2 * TOO_CLOSE;
    u32 flips = 0;
    i32 tally = 0, least = 0;
    const auto test = [&](int k) {
      const i32 change = rise(k);
      const f32 chance = rough_exp2(__fmaf_rn(f32(change), slope, 32));
      const f32 excess = f32(stream.word_at(slice.first + k)) - chance;
      closest = fminf(closest, fabsf(excess));
      flips = __funnelshift_l(bits_of(excess), flips, 1);
      tally += (change * SCALE - 1) * i32(bits_of(excess) >> 31);
      least = min(least, tally);
    };
    if (end - begin == Warp::SIZE) {
      GA_UNROLL for (int k = 0; k < Warp::SIZE; ++k) test(k);
    } else {
      GA_UNROLLED_TWICE for (int k = begin; k < end; ++k) test(k);
    }
    const auto change_in = [](i32 sum) { return Cost((sum + SCALE - 1) >> SHIFT) * Problem::STEP; };
    verdicts = {__brev(flips) >> (Warp::SIZE - end), change_in(tally), change_in(least), -least & (SCALE - 1)};
    return !Warp::vote(closest < TOO_CLOSE);
  }

  GA_FN static f32 rough_exp2(f32 power) {
    f32 result;
    asm("ex2.approx.ftz.f32 %0, %1;" : "=f"(result) : "f"(power));
    return result;
  }
};

}  // namespace ga
