// A launch shape says how threads share the chains, apart from what a step does. It defines
//
//   serve(thread, chains, entry)      on a GPU, calls entry(first, count) for this thread's chains
//   advance<Loop>(job, first, count)  takes the chunk's steps for those chains
//
// In this one a thread has its chains to itself: one on a GPU, a group of SIMD lanes on a CPU.
#pragma once
#include "group.cuh"

namespace ga {

struct ThreadPerChain {
  template <class Entry>
  GA_FN static void serve(i64 thread, int chains, Entry entry) {
    if (thread < chains) entry(int(thread), 1);
  }

  template <class Loop, class Job>
  GA_FN static void advance(const Job& job, int first, int count) {
    Group<Job> group{};
    group.load(job, first, count);
    Loop::run(job, group, first, count);
    group.store(job, first, count);
  }
};

}  // namespace ga
