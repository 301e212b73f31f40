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
  static constexpr bool SPLITS_APPLY = true;
  template <class Edit>
  static constexpr bool SPLITS_PRICE = IS_SAME<Edit, Rotation> || IS_SAME<Edit, Transposition>;
  // Real times are summed by one thread, so that they round alike in every launch shape.
  template <class Chain>
  using Summers = Either<IS_INTEGER<Time> && IS_INTEGER<Cost>, typename Chain::Team, Solo>;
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

  // The same by prefix sums, a team's worth of positions at a time.
  template <class Team, class Chain>
  GA_FN void refresh_together(const Chain& chain, int begin) const {
    using Sum = decltype(+Time());
    const auto cache = chain.cache;
    Sum finish = cache[FINISH + begin], tardy_weight = cache[TARDY_WEIGHT + begin];
    for (int first = begin; first < size; first += Team::SIZE) {
      const int k = lesser(first + Team::rank(), size - 1);
      const int job = chain.state[k], previous = k ? chain.state[k - 1] : size;
      const Time due_date = due_dates[job], weight = weights[job];
      finish += Team::inclusive_sum(Sum(duration(previous, job)));
      const Time lateness = Time(finish - due_date);
      tardy_weight += Team::inclusive_sum(Sum(lateness > 0 ? weight : 0));
      if (first + Team::rank() < size) {
        cache[LATENESS + k] = lateness;
        cache[WEIGHT + k] = weight;
        cache[FINISH + k + 1] = Time(finish);
        cache[TARDY_WEIGHT + k + 1] = Time(tardy_weight);
        cache[LAST_JOB + k + 1] = Time(job);
        cache[POSITION + job] = Time(k);
      }
      finish = Team::from(Team::SIZE - 1, finish);
      tardy_weight = Team::from(Team::SIZE - 1, tardy_weight);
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
    using Team = Summers<Chain>;
    Cost cost = 0;
    GA_INDEPENDENT for (Index k = Team::rank(); k < PADDED; k += Team::SIZE) {
      Time shift = 0;
      GA_UNROLL for (int s = 0; s < COUNT; ++s) {
shift =
          k >= Index(moved.starts[s]) ? moved.shifts[s] : shift;
}
      const Time tardiness = greater<Time>(chain.cache[LATENESS + k] + shift, 0);
      cost += Cost(chain.cache[WEIGHT + k]) * Cost(tardiness);
    }
    return Team::sum(cost);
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
  GA_FN Stretches<3> stretches_of(const Chain& chain, const Rotation& edit) const {
    auto layer = layer_from(chain.cache, edit.begin);
    const Time second = layer.place(edit.middle, edit.end);
    const Time first = layer.place(edit.begin, edit.middle);
    return {{edit.begin, edit.middle, edit.end}, {first, second, layer.shift(edit.end)}};
  }

  template <class Chain>
  GA_FN Stretches<4> stretches_of(const Chain& chain, const Transposition& edit) const {
    const int a = lesser(edit.a, edit.b), b = greater(edit.a, edit.b);
    auto layer = layer_from(chain.cache, a);
    const Time second = layer.place(b, b + 1);
    const Time gap = b > a + 1 ? layer.place(a + 1, b) : Time(0);
    const Time first = layer.place(a, a + 1);
    return {{a, a + 1, b, b + 1}, {first, gap, second, layer.shift(b + 1)}};
  }

  template <class Chain, int COUNT>
  GA_FN Cost tangent(const Chain& chain, const Stretches<COUNT>& moved, Cost cost) const {
    GA_UNROLL for (int s = 0; s < COUNT; ++s) {
      const i64 end = s + 1 < COUNT ? moved.starts[(s + 1) % COUNT] : size;
      cost += Cost(moved.shifts[s]) *
              (chain.cache[TARDY_WEIGHT + end] - chain.cache[TARDY_WEIGHT + moved.starts[s]]);
    }
    return cost;
  }

  template <class Chain, class Edit>
  GA_FN Cost lower_bound(const Chain& chain, const Edit& edit, Cost cost) const {
    return tangent(chain, stretches_of(chain, edit), cost);
  }

  template <class Chain, class Edit>
  GA_FN Cost price(const Chain& chain, const Edit& edit, Cost cost, Cost ceiling) const {
    if constexpr (SPLITS_PRICE<Edit>) {
      const auto moved = stretches_of(chain, edit);
      // A team is called only once the bound has passed.
      if constexpr (BOUNDED && Chain::Team::SIZE == 1) {
        if (const Cost bound = tangent(chain, moved, cost); bound > ceiling) return bound;
      }
      return shifted_cost(chain, moved);
    } else {
      return walked_cost(edited(chain.state, edit));
    }
  }

  // Setups are asymmetric, so a reversed stretch has to be walked.
  template <class State>
  GA_FN Cost walked_cost(State state) const {
    Cost cost = 0;
    Time finish = 0;
    for (int k = 0, previous = size; k < size; ++k) {
      const int job = state[k];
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
    using Team = typename Chain::Team;
    apply_together<Team>(edit, chain.state);
    Team::sync();
    if constexpr (Summers<Chain>::SIZE > 1)
      refresh_together<Team>(chain, edit.first());
    else if (Team::leads())
      refresh(chain, edit.first());
  }
};

}  // namespace ga
