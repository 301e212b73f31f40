// The makespan of a job shop. A state holds the next operation on each operation's machine, or -1,
// and in a flexible shop then each operation's machine.
#pragma once
#include "problems/job_shop/disjunctive_graph.cuh"
#include "problems/problem.cuh"

namespace ga {

template <class Time_, class Index, bool FLEXIBLE_>
struct JobShop : ProblemBase {
  using Time = Time_;
  using Graph = DisjunctiveGraph<Time, Index>;
  static constexpr bool FLEXIBLE = FLEXIBLE_, RELAXED = true, REPRICES = true;

  int size, jobs, machines;
  f64 scale;  // the units in a time of 1
  const Index* last_of_job;
  // Each operation's choices of a machine.
  const i32* choice_starts;
  const Index* choice_machines;
  const Time* choice_durations;
  int operations_at, ends_at, tails_at, path_at, order_at, spare_at, firsts_at;  // in the cache

  template <class Chain>
  GA_FN Graph graph_of(const Chain& chain) const {
    i64* cache = chain.cache.first;
    return {size,
            jobs,
            last_of_job,
            *reinterpret_cast<ScheduleTotals*>(cache),
            reinterpret_cast<typename Graph::Operation*>(cache + operations_at),
            reinterpret_cast<Time*>(cache + ends_at),
            reinterpret_cast<Time*>(cache + tails_at),
            reinterpret_cast<typename Graph::Critical*>(cache + path_at),
            reinterpret_cast<Index*>(cache + order_at),
            reinterpret_cast<Index*>(cache + spare_at),
            reinterpret_cast<Index*>(cache + firsts_at)};
  }

  template <class Chain>
  GA_FN f64 prepare(const Chain& chain) const {
    const Graph graph = graph_of(chain);
    const Index none = Index(size);
    graph.operations[size] = {0, none, none, none, none, 0, 0};
    graph.ends[size] = graph.tails[size] = 0;
    for (int k = 0, job = 0; k < size; job += k++ == last_of_job[job]) {
      int choice = choice_starts[k];
      while (FLEXIBLE && choice_machines[choice] != chain.state[size + k]) ++choice;
      auto& own = graph.operations[k] = graph.operations[size];
      own.duration = choice_durations[choice];
      own.machine = choice_machines[choice];
      if (k && (!job || k - 1 != last_of_job[job - 1])) own.job_before = Index(k - 1);
      if (k != last_of_job[job]) own.job_after = Index(k + 1);
    }
    for (int machine = 0; machine < machines; ++machine) graph.first_on_machine[machine] = none;
    for (int k = 0; k < size; ++k)
      if (chain.state[k] >= 0) graph.link(0, k, chain.state[k]);
    for (int k = 0; k < size; ++k)
      if (graph.operations[k].before == none) graph.link(graph.operations[k].machine, none, k);
    graph.sort();
    return energy(chain);
  }

  template <class Chain>
  GA_FN f64 energy(const Chain& chain) const {
    return f64(graph_of(chain).totals.makespan) / scale;
  }

  template <class Chain>
  GA_FN f64 true_cost(const Chain& chain) const {
    return energy(chain);
  }

  // An edit is judged by the move's estimate. The true makespan follows once it is applied.
  template <class Chain, class Edit>
  GA_FN f64 price(const Chain&, const Edit& edit, f64 cost, f64) const {
    return cost + (edit.moved < 0 ? REFUSAL : f64(edit.rise) / scale);
  }

  template <class Chain, class Edit>
  GA_FN void apply(const Chain& chain, const Edit& edit) const {
    if (edit.moved < 0) return;
    const Graph graph = graph_of(chain);
    const int left = graph.operations[edit.moved].before;
    graph.move(edit.moved, choice_machines[edit.choice], choice_durations[edit.choice],
               edit.before);
    const auto write = [&](int k) {
      if (k != size)
        chain.state[k] = graph.operations[k].after == size ? -1 : graph.operations[k].after;
    };
    write(left);
    write(edit.before);
    write(edit.moved);
    if constexpr (FLEXIBLE) chain.state[size + edit.moved] = choice_machines[edit.choice];
  }
};

}  // namespace ga
