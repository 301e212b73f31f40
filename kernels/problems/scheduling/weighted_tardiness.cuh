// A move shifts whole stretches of the sequence in time, each by one amount. So with every
// position's lateness cached, a price is one branch-free pass that runs in SIMD over positions.
// Tardiness is convex in a shift, so its tangent is a lower bound that most cold moves fail.
#pragma once
#include "problems/problem.cuh"

namespace ga {

// PADDED is the job count rounded up; the spare positions have no weight.
template <class Time, class Index, class Cost, int PADDED>
struct WeightedTardiness : ProblemBase {
  // The cache's sections. FINISH[k], TARDY_WEIGHT[k] and LAST_JOB[k] cover the positions before
  // k, so they have one entry more, and a job of no weight follows the last.
  static constexpr int LATENESS = 0, WEIGHT = PADDED, FINISH = 2 * PADDED,
                       TARDY_WEIGHT = 3 * PADDED + 2, LAST_JOB = 4 * PADDED + 4,
                       POSITION = 5 * PADDED + 6;
  // While the full pass is two vectors long, it is cheaper than the bound and its branch.
  static constexpr bool BOUNDED = PADDED > 64 || LANES == 1;
  int size;
  const Time* durations;  // [previous][PADDED]: setup plus processing; row `size` is the start
  const Time* due_dates;
  const Time* weights;

  GA_FN Time duration(i64 previous, i64 job) const { return durations[previous * PADDED + job]; }

  template <class Chain>
  GA_FN void refresh(const Chain& chain, int begin) const {
    const auto cache = chain.cache;
    Time finish = cache[FINISH + begin], tardy_weight = cache[TARDY_WEIGHT + begin];
    for (i64 k = begin, previous = i64(cache[LAST_JOB + begin]); k < size; ++k) {
      const i64 job = chain.state[k];
      finish += duration(previous, job);
      const Time lateness = finish - due_dates[job], weight = weights[job];
      tardy_weight += weight * Time(lateness > 0);
      cache[LATENESS + k] = lateness;
      cache[WEIGHT + k] = weight;
      cache[FINISH + k + 1] = finish;
      if (BOUNDED) cache[TARDY_WEIGHT + k + 1] = tardy_weight;
      cache[LAST_JOB + k + 1] = Time(job);
      cache[POSITION + job] = Time(k);
      previous = job;
    }
  }

  // Stretch s runs from starts[s] up to the next start, and moves by shifts[s].
  template <int COUNT>
  struct Stretches {
    i64 starts[COUNT];
    Time shifts[COUNT];
  };

  template <class Chain, int COUNT>
  GA_FN Cost shifted_cost(const Chain& chain, const Stretches<COUNT>& moved) const {
    Cost cost = 0;
    GA_INDEPENDENT for (Index k = 0; k < PADDED; ++k) {
      Time shift = 0;
      GA_UNROLL for (int s = 0; s < COUNT; ++s) {
shift =
          k >= Index(moved.starts[s]) ? moved.shifts[s] : shift;
}
      const Time tardiness = greater<Time>(chain.cache[LATENESS + k] + shift, 0);
      cost += Cost(chain.cache[WEIGHT + k]) * Cost(tardiness);
    }
    return cost;
  }

  template <class Chain, int COUNT>
  GA_FN Cost bounded_cost(const Chain& chain, const Stretches<COUNT>& moved, Cost cost,
                          Cost ceiling) const {
    if (!BOUNDED) return shifted_cost(chain, moved);
    GA_UNROLL for (int s = 0; s < COUNT; ++s) {
      const i64 end = s + 1 < COUNT ? moved.starts[(s + 1) % COUNT] : size;
      cost += Cost(moved.shifts[s]) *
              (chain.cache[TARDY_WEIGHT + end] - chain.cache[TARDY_WEIGHT + moved.starts[s]]);
    }
    return cost > ceiling ? cost : shifted_cost(chain, moved);
  }

  // Lays stretches of the old order down one after the other.
  template <class Cache>
  struct Layer {
    const WeightedTardiness& problem;
    Cache cache;
    Time last_job, finish;

    // How far the stretch from `begin` on moves if it comes next.
    GA_FN Time shift(i64 begin) const {
      const i64 job = i64(cache[LAST_JOB + begin + 1]);
      return finish + problem.duration(i64(last_job), job) - cache[FINISH + begin + 1];
    }

    GA_FN Time place(i64 begin, i64 end) {
      const Time by = shift(begin);
      last_job = cache[LAST_JOB + end];
      finish = cache[FINISH + end] + by;
      return by;
    }
  };

  template <class Cache>
  GA_FN Layer<Cache> layer_from(Cache cache, i64 begin) const {
    return {*this, cache, cache[LAST_JOB + begin], cache[FINISH + begin]};
  }

  template <class Chain>
  GA_FN Cost price(const Chain& chain, const Rotation& edit, Cost cost, Cost ceiling) const {
    auto layer = layer_from(chain.cache, edit.begin);
    const Time second = layer.place(edit.middle, edit.end);
    const Time first = layer.place(edit.begin, edit.middle);
    const Stretches<3> moved{{edit.begin, edit.middle, edit.end},
                             {first, second, layer.shift(edit.end)}};
    return bounded_cost(chain, moved, cost, ceiling);
  }

  template <class Chain>
  GA_FN Cost price(const Chain& chain, const Transposition& edit, Cost cost, Cost ceiling) const {
    const int a = lesser(edit.a, edit.b), b = greater(edit.a, edit.b);
    auto layer = layer_from(chain.cache, a);
    const Time second = layer.place(b, b + 1);
    const Time gap = b > a + 1 ? layer.place(a + 1, b) : Time(0);
    const Time first = layer.place(a, a + 1);
    const Stretches<4> moved{{a, a + 1, b, b + 1}, {first, gap, second, layer.shift(b + 1)}};
    return bounded_cost(chain, moved, cost, ceiling);
  }

  // Setups are asymmetric, so a reversed stretch has to be walked.
  template <class Chain, class Edit>
  GA_FN Cost price(const Chain& chain, const Edit& edit, Cost, Cost) const {
    Cost cost = 0;
    Time finish = 0;
    for (int k = 0, previous = size; k < size; ++k) {
      const int job = edit.at(chain.state, k);
      finish += duration(previous, job);
      cost += Cost(weights[job]) * greater<Time>(finish - due_dates[job], 0);
      previous = job;
    }
    return cost;
  }

  template <class Chain>
  GA_FN Cost prepare(const Chain& chain) const {
    chain.cache[LAST_JOB] = Time(size);
    refresh(chain, 0);
    return shifted_cost(chain, Stretches<1>{{0}, {0}});
  }

  template <class Chain, class Edit>
  GA_FN void apply(const Chain& chain, const Edit& edit) const {
    edit.apply(chain.state);
    refresh(chain, edit.first());
  }
};

}  // namespace ga
