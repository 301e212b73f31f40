// The chain loop for a warp that sweeps a sparse quadratic problem with whole coefficients. It
// takes the same steps as the general loop, but settles 32 variables at once however many flip.
//
// Each lane sums its variable's field afresh. The warp guesses which will flip, works out the rises
// and the thresholds that follow, and guesses again until nothing changes. Each guess has at least
// one more step right than the last, and most windows need two or three.
//
// The cache holds only the window's fields, for every lane to read.
#pragma once
#include "group.cuh"
#include "problems/quadratic/cacheless_upkeep.cuh"
#include "warp_stream.cuh"

namespace ga {

template <class Job, class Chain>
struct WarpSweeps {
  using Cost = typename Job::Cost;
  using Problem = typename Job::Problem;
  using Field = typename Problem::Field;
  using Sum = decltype(+Field());
  static constexpr int NEAR = 3, AT_ONCE = 8;

  const Job& job;
  Group<Job>& group;  // the same in every lane
  const Chain chain;
  // The window's first variable, their count, and the table's entries for them.
  int first, count;
  const f32* table;

  GA_FN void run() {
    first = int(job.chunk.first_step % job.chains.size);
    WarpStream<1> words(job.shape.leaps, group.stream(0));
    for (int done = 0; done < job.chunk.steps; done += count) {
      count = lesser(Warp::SIZE, lesser(job.chains.size - first, job.chunk.steps - done));
      table = job.chunk.table + done;
      take_window(words);
      first = first + count < job.chains.size ? first + count : 0;
      if (first == 0) Job::Move::end_sweep(group.stream(0));
    }
    if constexpr (!Job::Move::KEYED) words.peek(0, group.stream(0));
  }

 private:
  // A variable's field before the window, and its edges to the earlier variables of the window.
  struct Surroundings {
    Sum field;
    // For the first few: a bit for the neighbour's lane, and what its flip adds to the field.
    u32 lanes[NEAR];
    Sum changes[NEAR];
    // A range of its edges that has the rest.
    const i32* neighbours;
    const Field* couplings;
    int begin, end;
  };

  GA_FN void take_window(WarpStream<1>& words) {
    const int lane = lesser(Warp::rank(), count - 1), variable = first + lane;
    const f32 entry = table[lane];
    const i8 value = chain.state[variable];
    const u32 on = Warp::vote(value == 1);
    const Surroundings around = surroundings_of(variable, on);
    if constexpr (!Job::Move::KEYED) words.peek(lane, group.stream(0));
    words.used += count;
    const f32 noise = Job::Schedule::noise(Job::Move::word_for(group.stream(0), variable));

    // At first, as if the schedule stood still.
    Group<Job> before_own = group, after;
    Cost allowed = group.ceiling(job.schedule, entry, noise, 0) - group.cost[0];
    Field field = Field(around.field);
    const auto verdicts = [&] {
      return Warp::vote((Warp::rank() < count) & (Problem::rise(value, field) <= allowed));
    };
    u32 flips = 0;
    for (u32 guess = verdicts();;) {
      while (guess != flips) {
        flips = guess;
        field = field_after(around, flips, on);
        guess = verdicts();
      }
      Warp::sync();
      chain.cache[Warp::rank()] = field;
      Warp::sync();
      after = replayed(flips, on, entry, before_own);
      allowed = before_own.ceiling(job.schedule, entry, noise, 0) - before_own.cost[0];
      if ((guess = verdicts()) == flips) break;
    }
    group.take_memory_if(true, after);
    record(flips, value, flips >> Warp::rank() & 1 ? Problem::rise(value, field) : 0);
  }

  GA_FN Surroundings surroundings_of(int variable, u32 on) const {
    const Problem& problem = job.problem;
    const i64 start = problem.starts[variable];
    const int degree = int(problem.starts[variable + 1] - start);
    Surroundings around{problem.all_off_fields[variable]};
    around.neighbours = problem.neighbours + start;
    around.couplings = problem.couplings + start;
    // Several at a time, so that their loads overlap. The neighbours are in ascending order.
    GA_NOT_UNROLLED
    for (int edges = 0; edges < degree; edges += AT_ONCE) {
      int others[AT_ONCE], values[AT_ONCE];
      Sum couplings[AT_ONCE];
      GA_UNROLL
      for (int k = 0; k < AT_ONCE; ++k) {
        const bool exists = edges + k < degree;
        others[k] = exists ? (around.neighbours + edges)[k] : variable;
        couplings[k] = exists ? (around.couplings + edges)[k] : 0;
      }
      GA_UNROLL
      for (int k = 0; k < AT_ONCE; ++k) values[k] = chain.state[others[k]];
      GA_UNROLL
      for (int k = 0; k < AT_ONCE; ++k) {
        around.field += values[k] == 1 ? couplings[k] : 0;
        around.begin += others[k] < first;
        around.end += others[k] < variable;
      }
    }
    GA_UNROLL
    for (int k = 0; k < NEAR; ++k) {
      const bool exists = around.begin + k < around.end;
      around.lanes[k] = exists ? around.neighbours[around.begin + k] : first;
      around.changes[k] = exists ? around.couplings[around.begin + k] : 0;
    }
    GA_UNROLL
    for (int k = 0; k < NEAR; ++k) {
      around.lanes[k] = 1u << (around.lanes[k] - first);
      around.changes[k] = on & around.lanes[k] ? -around.changes[k] : around.changes[k];
    }
    around.begin += NEAR;
    return around;
  }

  GA_FN Field field_after(const Surroundings& around, u32 flips, u32 on) const {
    Sum field = around.field;
    GA_UNROLL
    for (int k = 0; k < NEAR; ++k) field += flips & around.lanes[k] ? around.changes[k] : 0;
    GA_NOT_UNROLLED
    for (int edge = around.begin; edge < around.end; ++edge) {
      const u32 lane = 1u << (around.neighbours[edge] - first);
      const Sum coupling = around.couplings[edge];
      field += !(flips & lane) ? 0 : on & lane ? -coupling : coupling;
    }
    return Field(field);
  }

  // The chain after the window, if these variables flip, and before this lane's step. The compiler
  // drops all that the schedule does not read.
  GA_FN Group<Job> replayed(u32 flips, u32 on, f32 own_entry, Group<Job>& before_own) const {
    Group<Job> now = group;
    const auto replay = [&](int k, f32 entry) {
      const bool is_own = k == Warp::rank();
      before_own.take_memory_if(is_own, now);
      before_own.cost[0] = is_own ? now.cost[0] : before_own.cost[0];
      before_own.best[0] = is_own ? now.best[0] : before_own.best[0];
      const Cost candidate = now.cost[0] + Problem::rise(on >> k & 1, chain.cache[k]);
      now.settle(job.schedule, entry, 0, flips & 1u << k, candidate);
      now.best[0] = lesser(now.cost[0], now.best[0]);
    };
    // A schedule in double precision is too long to unroll.
    if (count == Warp::SIZE && sizeof(typename Job::Schedule::Real) == 4) {
      f32 entries[Warp::SIZE];
      GA_UNROLL
      for (int k = 0; k < Warp::SIZE; ++k)
        entries[k] = Job::Schedule::MEMORY ? Warp::from(k, own_entry) : 0;
      GA_UNROLL
      for (int k = 0; k < Warp::SIZE; ++k) replay(k, entries[k]);
    } else {
      GA_NOT_UNROLLED
      for (int k = 0; k < count; ++k) replay(k, table[k]);
    }
    return now;
  }

  // Makes the flips, of which this lane's adds `change` to the cost.
  GA_FN void record(u32 flips, i8 value, Cost change) {
    const bool stood_on_best = group.cost[0] == group.best[0];
    const Cost cost = group.cost[0] + Warp::inclusive_sum(change);
    group.cost[0] = Warp::from(Warp::SIZE - 1, cost);
    group.acceptances[0] += __popc(flips);
    u32 at_best = Warp::vote(cost <= group.best[0]);
    if (at_best) {
      group.best[0] = Warp::least(cost);
      at_best = Warp::vote(cost == group.best[0]);
    }
    // A chain that still stands on its best state needs no copy yet.
    if ((at_best || stood_on_best) && group.cost[0] != group.best[0]) {
      const u32 earlier = flips & ((1u << bit_length(at_best)) - 1);
      apply(earlier, value);
      job.chains.save_best(chain, group.journal_length[0]);
      Warp::sync();
      flips ^= earlier;
    }
    apply(flips, value);
  }

  GA_FN void apply(u32 flips, i8 value) const {
    const u32 most = job.chains.full_journal();
    u32& length = group.journal_length[0];
    if (flips >> Warp::rank() & 1) {
      chain.state[first + Warp::rank()] = i8(1 + Problem::OFF_VALUE - value);
      const u32 slot = length + __popc(flips & ((1u << Warp::rank()) - 1));
      if (slot < most) chain.journal[slot] = first + Warp::rank();
    }
    length = lesser<u32>(length + __popc(flips), most);
    Warp::sync();
  }
};

struct WarpSweepLoop : CachelessUpkeep {
  template <class Job>
  GA_FN static void run(const Job& job, Group<Job>& group, int number) {
    auto chain = job.shape.copy_of(job, number, 0).template with_team<Warp>();
    WarpSweeps<Job, decltype(chain)>{job, group, chain}.run();
  }
};

}  // namespace ga
