// The entry points that Python launches. Each works on `count` chains from `first` on, and is
// entered by all threads of the launch shape's team.
#pragma once
#include "chains.cuh"
#include "group.cuh"

namespace ga {

// What changes from one launch to the next.
struct Chunk {
  i64 first_step;
  int steps, table_offset;
  const f32* table;    // the schedule's entry for each step
  const i32* holds;    // or else the steps for which each entry holds
  const i32* sources;  // for copy_chains
  f64 drift_limit;     // for resynchronise
};

template <class Chunk_, class Chains_, class Space, class Problem_, class Move_, class Schedule_,
          class Shape_, class Loop>
struct Job {
  using Stored = typename Chains_::Cost;
  // A schedule that works in double precision gains nothing from an energy that avoids it.
  using Cost = Either<Schedule_::DEFORMS || sizeof(typename Schedule_::Real) == 8, Stored,
                      typename Carried<Problem_, Stored>::Type>;
  using Problem = Problem_;
  using Move = Move_;
  using Schedule = Schedule_;
  using Shape = Shape_;
  using Team = typename Shape::Team;

  Chunk_ chunk;
  Chains_ chains;
  Space space;
  Problem problem;
  Move move;
  Schedule schedule;
  Shape shape;

  GA_FN void advance(int first, int count) const {
    shape.template advance<Loop>(*this, first, count);
  }

  GA_FN void draw_states(int first, int count) const {
    if (!Team::leads()) return;
    Group<Job> group{};
    group.load(*this, first, count);
    GA_EACH_CHAIN(lane, count) space.draw(chains[first + lane].state, group.stream(lane));
    group.store(*this, first, count);
  }

  GA_FN void price_states(int first, int count) const { Loop::price_states(*this, first, count); }

  GA_FN void save_best_states(int first, int count) const {
    Loop::save_best_states(*this, first, count);
  }

  // No source is overwritten: a chain that others copy is its own source.
  GA_FN void copy_chains(int first, int count) const {
    for (int chain = first; chain < first + count; ++chain) {
      const int source = chunk.sources[chain];
      if (source == chain) continue;
      save_if_best(chain);
      const auto to = chains[chain], from = chains[source];
      copy_row<Team>(to.state, from.state, chains.size);
      copy_row<Team>(to.cache, from.cache, chains.lasting_cache_size);
      copy_row<Team>(to.scales, from.scales, chains.scale_size);
      Team::sync();
      if (Team::leads()) land(chain, chains.costs[source]);
    }
  }

  // Recounts the chains whose running costs are small enough to be mostly rounding error. Costs
  // that are right to nine digits stay as they are, and so does the chain's course.
  GA_FN void resynchronise(int first, int count) const {
    save_best_states(first, count);
    Team::sync();
    if (!Team::leads()) return;
    for (int number = first; number < first + count; ++number) {
      const Cost running = chains.costs[number], running_best = chains.best_costs[number];
      if (!(lesser(magnitude(running), magnitude(running_best)) < chunk.drift_limit)) continue;
      const auto chain = chains[number];
      auto at_best = chain;
      at_best.state = chain.best;
      Cost best = problem.prepare(at_best);
      if constexpr (Problem::RELAXED) best = problem.true_cost(at_best);
      const Cost cost = problem.prepare(chain);
      const auto agrees = [](Cost sum, Cost recount) {
        return magnitude(sum - recount) <= 1e-9 * magnitude(recount);
      };
      if (agrees(running, cost) && agrees(running_best, best)) continue;
      chains.best_costs[number] = best;
      land(number, cost);
    }
  }

  GA_FN void save_if_best(int chain) const {
    if (Problem::RELAXED || chains.costs[chain] != chains.best_costs[chain]) return;
    u32 journal_length = chains.journal_lengths[chain];
    chains.save_best(chains[chain].template with_team<Team>(), journal_length);
    Team::sync();
    if (Team::leads()) chains.journal_lengths[chain] = journal_length;
  }

  // A relaxed problem's energy says nothing of its best, so that is saved at once.
  template <class Chain, class Best>
  GA_FN void save_if_better(const Chain& chain, Best& best, u32& journal_length) const {
    const Best cost = problem.true_cost(chain);
    if (!((cost < best) & problem.admits(chain))) return;
    best = cost;
    chains.save_best(chain, journal_length);
  }

  // Records that the chain's whole state was replaced. It is for one thread.
  GA_FN void land(int chain, Stored cost) const {
    chains.costs[chain] = cost;
    chains.journal_lengths[chain] = chains.full_journal();
    if constexpr (Problem::RELAXED)
      save_if_better(chains[chain], chains.best_costs[chain], chains.journal_lengths[chain]);
    else
      chains.best_costs[chain] = lesser(cost, chains.best_costs[chain]);
  }
};

}  // namespace ga
