// A launch shape says how threads share the chains, apart from what a step does. It defines
//
//   Team                              the threads that see to one chain's upkeep, such as copying
//   serve_steps(chains, entry)        on a GPU, calls entry(first, count) for this thread's chains
//   advance<Loop>(job, first, count)  takes the chunk's steps for those chains
//   MOST_THREADS, FEWEST_BLOCKS       the launch bounds for the steps, or 0 for none
//
// In this one a thread has its chains to itself: one on a GPU, a group of SIMD lanes on a CPU.
#pragma once
#include "group.cuh"
#include "team.cuh"

namespace ga {

struct ThreadPerChain {
  using Team = Solo;
  static constexpr int MOST_THREADS = 0, FEWEST_BLOCKS = 0;

#ifdef __CUDACC__
  template <class Entry>
  GA_FN static void serve_steps(int chains, Entry entry) {
    serve_by_team<Team>(chains, entry);
  }
#endif

  template <class Loop, class Job>
  GA_FN static void advance(const Job& job, int first, int count) {
    Group<Job> group{};
    group.load(job, first, count);
    Loop::run(job, group, first, count);
    group.store(job, first, count);
  }
};

}  // namespace ga
