// A move shifts whole stretches of the sequence in time, each by one amount. So with every
// position's lateness cached, a price is one branch-free pass that runs in SIMD over positions.
// Tardiness is convex in a shift, so its tangent is a lower bound that most cold moves fail.
#pragma once
#include "problems/problem.cuh"

namespace ga {

// PADDED is the job count rounded up; the spare positions have no weight.
template <class Time, class Index, class Cost, int PADDED>
struct WeightedTardiness : ProblemBase {
  // The cache's sections. FINISH[k] and TARDY_WEIGHT[k] cover the positions before k.
  static constexpr int LATENESS = 0, WEIGHT = PADDED, FINISH = 2 * PADDED,
                       TARDY_WEIGHT = 3 * PADDED + 1;
  int size;
  const Time* durations;  // [previous][job]: setup plus processing; row `size` is the start
  const Time* due_dates;
  const Time* weights;

  GA_FN Time duration(int previous, int job) const { return durations[previous * size + job]; }

  template <class Chain>
  GA_FN int job_before(const Chain& chain, int position) const {
    const int job = chain.state[greater(position - 1, 0)];
    return position ? job : size;
  }

  template <class Chain>
  GA_FN void refresh(const Chain& chain, int begin) const {
    Time finish = chain.cache[FINISH + begin], tardy_weight = chain.cache[TARDY_WEIGHT + begin];
    for (int k = begin, previous = job_before(chain, begin); k < size; ++k) {
      const int job = chain.state[k];
      finish += duration(previous, job);
      const Time lateness = finish - due_dates[job], weight = weights[job];
      tardy_weight += weight * Time(lateness > 0);
      chain.cache[LATENESS + k] = lateness;
      chain.cache[WEIGHT + k] = weight;
      chain.cache[FINISH + k + 1] = finish;
      chain.cache[TARDY_WEIGHT + k + 1] = tardy_weight;
      previous = job;
    }
  }

  // Stretch s runs from starts[s] up to the next start, and moves by shifts[s].
  template <int COUNT>
  struct Stretches {
    int starts[COUNT];
    Time shifts[COUNT];
  };

  template <class Chain, int COUNT>
  GA_FN Cost shifted_cost(const Chain& chain, const Stretches<COUNT>& moved) const {
    Cost cost = 0;
    GA_INDEPENDENT for (Index k = 0; k < PADDED; ++k) {
      Time shift = 0;
      GA_UNROLL for (int s = 0; s < COUNT; ++s)
        shift = k >= Index(moved.starts[s]) ? moved.shifts[s] : shift;
      const Time tardiness = greater<Time>(chain.cache[LATENESS + k] + shift, 0);
      cost += Cost(chain.cache[WEIGHT + k]) * Cost(tardiness);
    }
    return cost;
  }

  template <class Chain, int COUNT>
  GA_FN Cost bounded_cost(const Chain& chain, const Stretches<COUNT>& moved, Cost cost,
                          Cost ceiling) const {
    GA_UNROLL for (int s = 0; s < COUNT; ++s) {
      const int end = s + 1 < COUNT ? moved.starts[(s + 1) % COUNT] : size;
      cost += Cost(moved.shifts[s]) *
              (chain.cache[TARDY_WEIGHT + end] - chain.cache[TARDY_WEIGHT + moved.starts[s]]);
    }
    return cost > ceiling ? cost : shifted_cost(chain, moved);
  }

  // How far position `begin` moves if it follows job `previous`, which then finishes at `finish`.
  template <class Chain>
  GA_FN Time shift_after(const Chain& chain, int previous, Time finish, int begin) const {
    const int k = lesser(begin, size - 1);
    return finish + duration(previous, chain.state[k]) - chain.cache[FINISH + k + 1];
  }

  // Lays the stretch [begin, end) down after what is already placed.
  template <class Chain>
  GA_FN Time place(const Chain& chain, int& previous, Time& finish, int begin, int end) const {
    const Time shift = shift_after(chain, previous, finish, begin);
    previous = chain.state[end - 1];
    finish = chain.cache[FINISH + end] + shift;
    return shift;
  }

  template <class Chain>
  GA_FN Cost price(const Chain& chain, const Rotation& edit, Cost cost, Cost ceiling) const {
    int previous = job_before(chain, edit.begin);
    Time finish = chain.cache[FINISH + edit.begin];
    const Time second = place(chain, previous, finish, edit.middle, edit.end);
    const Time first = place(chain, previous, finish, edit.begin, edit.middle);
    const Time tail = shift_after(chain, previous, finish, edit.end);
    return bounded_cost(
        chain, Stretches<3>{{edit.begin, edit.middle, edit.end}, {first, second, tail}}, cost,
        ceiling);
  }

  template <class Chain>
  GA_FN Cost price(const Chain& chain, const Transposition& edit, Cost cost, Cost ceiling) const {
    const int a = lesser(edit.a, edit.b), b = greater(edit.a, edit.b);
    int previous = job_before(chain, a);
    Time finish = chain.cache[FINISH + a];
    const Time second = place(chain, previous, finish, b, b + 1);
    const Time gap = b > a + 1 ? place(chain, previous, finish, a + 1, b) : Time(0);
    const Time first = place(chain, previous, finish, a, a + 1);
    const Time tail = shift_after(chain, previous, finish, b + 1);
    return bounded_cost(chain, Stretches<4>{{a, a + 1, b, b + 1}, {first, gap, second, tail}},
                        cost, ceiling);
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
