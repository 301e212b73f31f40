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
#include "team.cuh"

namespace ga {

template <class Job, class Chain>
struct WarpSweeps {
  using Cost = typename Job::Cost;
  using Problem = typename Job::Problem;
  using Field = typename Problem::Field;
  using Sum = decltype(+Field());
  static constexpr int NEVER = Warp::SIZE;

  const Job& job;
  Group<Job>& group;  // the same in every lane
  const Chain chain;
  // The window's first variable, their count, and the table's entries for them.
  int first, count;
  const f32* table;

  GA_FN void run() {
    first = int(job.chunk.first_step % job.chains.size);
    for (int done = 0; done < job.chunk.steps; done += count) {
      count = lesser(Warp::SIZE, lesser(job.chains.size - first, job.chunk.steps - done));
      table = job.chunk.table + done;
      take_window();
      first = first + count < job.chains.size ? first + count : 0;
    }
  }

 private:
  // A variable's field before the window, and a range of edges that has all those to the earlier
  // variables of the window.
  struct Surroundings {
    Sum field;
    const i32* neighbours;
    const Field* couplings;
    int begin, end;
  };

  GA_FN void take_window() {
    const int lane = lesser(Warp::rank(), count - 1), variable = first + lane;
    const f32 entry = table[lane];
    const i8 value = chain.state[variable];
    const Surroundings around = surroundings_of(variable);
    const f32 noise = draw_noise();
    const u32 on = Warp::vote(value == 1);

    // At first, as if the schedule stood still.
    Group<Job> before_own = group, after;
    u32 flips = 0;
    Field field = Field(around.field);
    const auto verdicts = [&] {
      const Cost ceiling = before_own.ceiling(job.schedule, entry, noise, 0);
      return Warp::vote(Warp::rank() < count &&
                        before_own.cost[0] + Problem::rise(value, field) <= ceiling);
    };
    int best_after;
    for (u32 guess = verdicts();;) {
      while (guess != flips) {
        flips = guess;
        field = field_after(around, flips, on);
        guess = verdicts();
      }
      Warp::sync();
      chain.cache[Warp::rank()] = field;
      Warp::sync();
      after = replayed(flips, on, before_own, best_after);
      if ((guess = verdicts()) == flips) break;
    }

    group = after;
    group.acceptances[0] += __popc(flips);
    // A chain that still stands on its best state needs no copy yet.
    if (best_after != NEVER && group.cost[0] != group.best[0]) {
      const u32 earlier = flips & ((1u << (best_after + 1)) - 1);
      apply(earlier, value);
      job.chains.save_best(chain, group.journal_length[0]);
      Warp::sync();
      flips ^= earlier;
    }
    apply(flips, value);
  }

  GA_FN Surroundings surroundings_of(int variable) const {
    const Problem& problem = job.problem;
    const i64 start = problem.starts[variable];
    const int degree = int(problem.starts[variable + 1] - start);
    Surroundings around{problem.all_off_fields[variable], problem.neighbours + start,
                        problem.couplings + start, degree, 0};
    // Four at a time, so that their loads overlap.
    GA_NOT_UNROLLED for (int edges = 0; edges < degree; edges += 4) {
      GA_UNROLL for (int k = 0; k < 4; ++k) {
        const int edge = lesser(edges + k, degree - 1), other = around.neighbours[edge];
        const Sum coupling = around.couplings[edge];
        around.field += (chain.state[other] == 1) & (edges + k < degree) ? coupling : 0;
        const bool is_earlier = u32(other - first) < u32(variable - first);
        around.begin = is_earlier ? lesser(around.begin, edge) : around.begin;
        around.end = is_earlier ? edge + 1 : around.end;
      }
    }
    return around;
  }

  GA_FN Field field_after(const Surroundings& around, u32 flips, u32 on) const {
    const u32 earlier = flips & ((1u << Warp::rank()) - 1);
    Sum field = around.field;
    GA_NOT_UNROLLED for (int edge = around.begin; edge < around.end; ++edge) {
      const u32 lane = around.neighbours[edge] - first, bit = lane < Warp::SIZE ? 1u << lane : 0;
      const Sum coupling = around.couplings[edge];
      field += !(earlier & bit) ? 0 : on & bit ? -coupling : coupling;
    }
    return Field(field);
  }

  // Calls visit(k) for each step of the window. A whole one is unrolled.
  template <class Visit>
  GA_FN void each_step(Visit visit) const {
    if (count == Warp::SIZE) {
      GA_UNROLL for (int k = 0; k < Warp::SIZE; ++k) visit(k);
    } else {
      GA_NOT_UNROLLED for (int k = 0; k < count; ++k) visit(k);
    }
  }

  // All lanes run the chain's generator, and each keeps the state for its own step.
  GA_FN f32 draw_noise() {
    u32 own[4] = {};
    const Stream stream = group.stream(0);
    each_step([&](int k) {
      GA_UNROLL for (int word = 0; word < 4; ++word) own[word] = k == Warp::rank() ? stream.state[word] : own[word];
      stream.next();
    });
    return Job::Schedule::noise(Stream{{own}}.next());
  }

  // The chain after the window, if these variables flip. Also the chain before this lane's step,
  // and the last step after which it stood at its best: -1 for the start.
  GA_FN Group<Job> replayed(u32 flips, u32 on, Group<Job>& before_own, int& best_after) const {
    Group<Job> now = group;
    best_after = now.cost[0] == now.best[0] ? -1 : NEVER;
    each_step([&](int k) {
      before_own.take_course_if(k == Warp::rank(), now);
      const Cost candidate = now.cost[0] + Problem::rise(on >> k & 1, chain.cache[k]);
      now.settle(job.schedule, table[k], 0, flips >> k & 1, candidate);
      now.best[0] = lesser(now.cost[0], now.best[0]);
      best_after = now.cost[0] == now.best[0] ? k : best_after;
    });
    return now;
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
