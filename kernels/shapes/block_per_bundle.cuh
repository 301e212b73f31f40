// A block takes the steps of a bundle of 32 chains of bits. A word holds one variable of them all.
// The words are in shared memory, or in global memory if they do not fit.
#pragma once
#include "group.cuh"
#include "team.cuh"

namespace ga {

struct Bundle {
  int first, count;  // of its chains
  // A word for each variable. The last two are the step loop's to use.
  u32 *states, *flips, *bests;
  u32* scratch;  // in shared memory
};

template <bool IN_SHARED, int MOST_WARPS>
struct BlockPerBundle {
  using Team = Warp;
  static constexpr int MOST_THREADS = MOST_WARPS * Warp::SIZE, FEWEST_BLOCKS = 2;

  template <class Entry>
  GA_FN static void serve_steps(int chains, Entry entry) {
    const int first = blockIdx.x * Warp::SIZE;
    entry(first, lesser(Warp::SIZE, chains - first));
  }

  template <class Loop, class Job>
  GA_FN static void advance(const Job& job, int first, int count) {
    const i64 size = job.chains.size;
    u32* workspace = job.chains.workspaces + blockIdx.x * (IN_SHARED ? 2 : 3) * size;
    u32* states = IN_SHARED ? shared_memory() : workspace + 2 * size;
    u32* scratch = shared_memory() + (IN_SHARED ? size : 0);
    Loop::run(job, Bundle{first, count, states, workspace, workspace + size, scratch});
  }
};

}  // namespace ga
