// A warp takes the steps of one chain, on a copy of its rows in shared memory.
//
// With no REPLICAS, the lanes share one copy, or the chain's own rows if those do not fit. Where
// pricing writes, each lane that prices has a replica; those that do not fit are in global memory.
#pragma once
#include "group.cuh"
#include "team.cuh"

namespace ga {

template <bool IN_SHARED, int REPLICAS_>
struct WarpPerChain {
  using Team = Warp;
  static constexpr int MOST_THREADS = 0, FEWEST_BLOCKS = 0, REPLICAS = REPLICAS_;
  // In words. A copy begins with the state.
  int cache_at, proposal_at, indices_at, copy_size;
  const u32* leaps;  // for WarpStream

  template <class Entry>
  GA_FN static void serve_steps(int chains, Entry entry) {
    serve_by_team<Team>(chains, entry);
  }

  // The chain as a lane works on it.
  template <class Job>
  GA_FN auto copy_of(const Job& job, int number, int lane) const {
    auto chain = job.chains[number];
    if constexpr (IN_SHARED || REPLICAS) {
      constexpr int COPIES = REPLICAS ? REPLICAS : 1;
      u32* words = IN_SHARED ? shared_memory() + threadIdx.x / Warp::SIZE * COPIES * copy_size
                             : job.chains.workspaces + i64(number) * COPIES * copy_size;
      words += u32(lane) % COPIES * copy_size;
      point(chain.state, words);
      point(chain.cache, words + cache_at);
      point(chain.proposal, words + proposal_at);
      point(chain.indices, words + indices_at);
    }
    return chain;
  }

  template <class Loop, class Job>
  GA_FN void advance(const Job& job, int number, int) const {
    const auto stored = job.chains[number];
    for (int copy = 0; copy < (REPLICAS ? REPLICAS : IN_SHARED); ++copy) {
      const auto chain = copy_of(job, number, copy);
      copy_lasting_rows(job, chain, stored);
      GA_SHARE(Warp, k, 0, job.chains.index_size) chain.indices[k] = 0;
    }
    Group<Job> group{};
    group.load(job, number, 1);
    Warp::sync();
    Loop::run(job, group, number);
    Warp::sync();
    if constexpr (IN_SHARED || REPLICAS) copy_lasting_rows(job, stored, copy_of(job, number, 0));
    if (Warp::leads()) group.store(job, number, 1);
  }

 private:
  template <class T>
  GA_FN static void point(Row<T>& row, u32* words) {
    row.first = reinterpret_cast<T*>(words);
  }

  template <class Job, class Chain>
  GA_FN static void copy_lasting_rows(const Job& job, const Chain& to, const Chain& from) {
    copy_row<Warp>(to.state, from.state, job.chains.size);
    copy_row<Warp>(to.cache, from.cache, job.chains.lasting_cache_size);
  }
};

}  // namespace ga
