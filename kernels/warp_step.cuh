// The chain loop for a warp. Each lane draws one of the next 32 steps, and prices it against the
// present state. The first that passes is applied, and the later ones are priced again. So the
// chain takes exactly the steps of step.cuh, and gains most where few of them pass.
#pragma once
#include "space_moves/mixture.cuh"
#include "step.cuh"

namespace ga {

// A lane's draws and edit, with room for those of each part of a mixture.
template <class Move, class Chain>
struct Proposal {
  u32 draws[Move::DRAWS];
  decltype(Move{}.edit(Chain{}, Column<u32>{})) edit;

  // Calls visit(part, proposal) for the part of the move that takes this step.
  template <class Visit>
  GA_FN void choose(const Move& move, i64, Visit visit) {
    visit(move, *this);
  }
};

template <class First, class Rest, class Chain>
struct Proposal<Mixture<First, Rest>, Chain> {
  Proposal<First, Chain> first;
  Proposal<Rest, Chain> rest;

  template <class Visit>
  GA_FN void choose(const Mixture<First, Rest>& move, i64 step, Visit visit) {
    if (move.takes_first(step))
      first.choose(move.first, step, visit);
    else
      rest.choose(move.rest, step, visit);
  }
};

template <class Job>
struct Speculation {
  using Cost = typename Job::Cost;
  using Problem = typename Job::Problem;
  using Schedule = typename Job::Schedule;
  using OwnChain = decltype(Job{}.chains[0]);
  using TeamChain = decltype(OwnChain{}.template with_team<Warp>());

  static constexpr int REPLICAS = Job::Shape::REPLICAS;
  // All lanes work on the same step.
  static constexpr bool IN_UNISON = Job::Move::USES_TEAM && !REPLICAS;
  static constexpr int WIDEST = IN_UNISON || Schedule::DEFORMS ? 1
                                : REPLICAS                     ? REPLICAS
                                                               : Warp::SIZE;
  // Otherwise a step's threshold depends on the rejections before it, which must be replayed.
  static constexpr bool KNOWS_CEILINGS = WIDEST == 1 || Schedule::MEMORY == 0;
  template <class Edit>
  static constexpr bool SPLITS_PRICE = !REPLICAS && Problem::template SPLITS_PRICE<Edit>;
  using Held = Proposal<typename Job::Move, Either<IN_UNISON, TeamChain, OwnChain>>;

  const Job& job;
  Group<Job>& group;  // the same in every lane
  OwnChain own;
  TeamChain shared;
  // It may hold an array, which as a member would force all the others into local memory.
  Held& proposal;
  // The step of lane 0, and what this lane has for its own.
  i64 first_step;
  f32 entry, noise;

  GA_FN void run() {
    const int width = lesser(WIDEST, job.move.lookahead());
    constexpr int DRAWN = IN_UNISON ? 1 : Warp::SIZE;
    for (int done = 0; done < job.chunk.steps; done += DRAWN) {
      const int count = lesser(DRAWN, job.chunk.steps - done);
      draw(done, count);
      for (int next = 0; next < count;) {
        next = take_steps(next, lesser(count, next + width));
        if (next < 0) return;
      }
    }
  }

 private:
  GA_FN int lane() const { return IN_UNISON ? 0 : Warp::rank(); }

  template <class T>
  GA_FN static T from(int lane, const T& value) {
    if constexpr (IN_UNISON)
      return value;
    else
      return Warp::from(lane, value);
  }

  template <class Visit>
  GA_FN void for_step_of(int lane, Visit visit) {
    proposal.choose(job.move, first_step + lane, visit);
  }

  // Each lane runs the chain's generator up to its own step. Of the draws on the way, the
  // compiler keeps only the generator's update.
  GA_FN void draw(int done, int count) {
    first_step = job.chunk.first_step + done;
    const int own_lane = lesser(lane(), count - 1);
    entry = job.chunk.table[job.chunk.table_offset + done + own_lane];
    const Stream stream = group.stream(0);
    for (int earlier = 0; earlier < own_lane; ++earlier) {
      for_step_of(earlier, [&](const auto& move, auto& held) {
        u32 unused[sizeof held.draws / sizeof(u32)];
        move.draw(stream, first_step + earlier, Column<u32>{unused});
        move.threshold_word(stream, Column<u32>{unused});
      });
    }
    u32 word;
    for_step_of(own_lane, [&](const auto& move, auto& held) {
      move.draw(stream, first_step + own_lane, Column<u32>{held.draws});
      word = move.threshold_word(stream, Column<u32>{held.draws});
    });
    noise = Schedule::noise(word);
    GA_UNROLL for (int k = 0; k < 4; ++k) stream.state[k] = from(count - 1, stream.state[k]);
  }

  // Of the lanes from `begin` to `end`, up to the first that passes. Returns the lane after it,
  // or -1 if the chain must stop.
  GA_FN int take_steps(int begin, int end) {
    const bool active = lane() >= begin && lane() < end;
    Cost ceiling = KNOWS_CEILINGS ? group.ceiling(job.schedule, entry, noise, 0) : highest<Cost>();
    Cost price = group.cost[0];
    if (active) price = propose(ceiling);
    if constexpr (REPLICAS) Warp::sync();
    // A rejection changes nothing in a schedule that has no memory.
    const bool matters = Schedule::MEMORY > 0 || accepts(job, group, 0, price, ceiling);
    bool passes = false;
    for (u32 lanes = IN_UNISON ? matters : Warp::vote(active && matters); lanes; lanes &= lanes - 1) {
      const int taker = Warp::first(lanes);
      const f32 its_entry = from(taker, entry);
      const Cost its_ceiling = KNOWS_CEILINGS
                                   ? from(taker, ceiling)
                                   : group.ceiling(job.schedule, its_entry, from(taker, noise), 0);
      const Cost candidate = full_price(taker, from(taker, price), its_ceiling);
      passes = accepts(job, group, 0, candidate, its_ceiling);
      const bool leaves_best = passes & (candidate > group.cost[0]) & (group.cost[0] == group.best[0]);
      if (!Problem::RELAXED && leaves_best) job.chains.save_best(shared, group.journal_length[0]);
      group.settle(job.schedule, its_entry, 0, passes, candidate);
      if (passes) {
        end = taker + 1;
        break;
      }
    }
    const bool taken = active && lane() < end;
    if (job.chains.proposal_size && REPLICAS && reports_fault(active, taken)) return -1;
    if (passes) apply(end - 1);
    if constexpr (Job::Move::LEARNS) learn(taken, passes && lane() == end - 1);
    if constexpr (REPLICAS) Warp::sync();  // other lanes take the replicas over
    return end;
  }

  // Makes this lane's edit, and prices it.
  GA_FN Cost propose(Cost& ceiling) {
    Cost price;
    for_step_of(lane(), [&](const auto& move, auto& held) {
      if constexpr (IN_UNISON)
        held.edit = move.edit(shared, Column<u32>{held.draws});
      else
        held.edit = move.edit(own, Column<u32>{held.draws});
      if constexpr (Schedule::DEFORMS)
        ceiling = deformed_ceiling(job, group, 0, own, held.edit, ceiling);
      price = price_alone(held.edit, ceiling);
    });
    return price;
  }

  // Where the whole warp is to price the edit, this is only a lower bound.
  template <class Edit>
  GA_FN Cost price_alone(const Edit& edit, Cost ceiling) const {
    if constexpr (SPLITS_PRICE<Edit>)
      return job.problem.lower_bound(own, edit, group.cost[0]);
    else
      return price_edit(job.problem, own, edit, group.cost[0], ceiling);
  }

  GA_FN Cost full_price(int taker, Cost price, Cost ceiling) {
    for_step_of(taker, [&](const auto&, auto& held) {
      if constexpr (SPLITS_PRICE<decltype(held.edit)>) {
        if (price <= ceiling)
          price = job.problem.price(shared, from(taker, held.edit), group.cost[0], ceiling);
      }
    });
    return price;
  }

  GA_FN void apply(int taker) {
    group.keep_records(0, true);
    for_step_of(taker, [&](const auto&, auto& held) {
      const auto edit = from(taker, held.edit);
      Warp::sync();
      job.chains.note(shared, edit, group.journal_length[0]);
      Warp::sync();
      if constexpr (Problem::SPLITS_APPLY && !REPLICAS)
        job.problem.apply(shared, edit);
      else if (Warp::rank() < greater(REPLICAS, 1))
        apply_edit(job.problem, own, edit);
    });
    Warp::sync();
    if constexpr (Problem::RELAXED)
      job.save_if_better(shared, group.best[0], group.journal_length[0]);
  }

  GA_FN void learn(bool taken, bool passed) {
    Warp::sync();
    if (taken && (!IN_UNISON || Warp::leads())) {
      for_step_of(lane(), [&](auto move, auto& held) {
        if constexpr (decltype(move)::LEARNS) move.learn(own, Column<u32>{held.draws}, passed);
      });
    }
    Warp::sync();
  }

  // A user's move may have failed (see custom.cuh). That counts only in a step that is taken.
  GA_FN bool reports_fault(bool active, bool taken) {
    const int size = job.chains.size;
    const int fault = active ? own.indices[size] : 0;
    if (active) own.indices[size] = 0;
    const u32 faulty = Warp::vote(taken && fault);
    if (faulty && lane() == Warp::first(faulty)) {
      const auto stored = job.chains[own.number];
      copy_row(stored.proposal, own.proposal, size);
      stored.indices[size] = fault;
    }
    return faulty;
  }
};

struct WarpLoop : StepLoop {
  template <class Job>
  GA_FN static void run(const Job& job, Group<Job>& group, int number) {
    const auto own = job.shape.copy_of(job, number, Warp::rank());
    const auto shared = job.shape.copy_of(job, number, 0).template with_team<Warp>();
    typename Speculation<Job>::Held proposal;
    Speculation<Job>{job, group, own, shared, proposal}.run();
  }
};

}  // namespace ga
