// The threads that work on one chain. Code that is written for a team is entered by all of its
// threads with the same arguments. The caller synchronises them before and after it writes.
#pragma once
#include "platform.cuh"

namespace ga {

struct Solo {
  static constexpr int SIZE = 1;

  GA_FN static int rank() { return 0; }
  GA_FN static bool leads() { return true; }
  GA_FN static void sync() {}
  template <class T>
  GA_FN static T sum(T value) {
    return value;
  }
  template <class T>
  GA_FN static T least(T value) {
    return value;
  }
  template <class T>
  GA_FN static T lowest_scoring(const T& own) {
    return own;
  }

  // A small array of which every thread sees the same.
  template <class T, int MOST>
  struct Array {
    T entries[MOST];

    GA_FN T operator[](int k) const { return entries[k]; }
    GA_FN void set(int k, T value) { entries[k] = value; }
    GA_FN bool holds(T value, int count) const {
      for (int k = 0; k < count; ++k)
        if (entries[k] == value) return true;
      return false;
    }
  };
};

#ifdef __CUDACC__

struct Warp {
  static constexpr int SIZE = 32;
  static constexpr u32 ALL = ~0u;

  GA_FN static int rank() { return threadIdx.x & (SIZE - 1); }
  GA_FN static bool leads() { return rank() == 0; }
  GA_FN static void sync() { __syncwarp(ALL); }
  // A bit for each lane.
  GA_FN static u32 vote(bool flag) { return __ballot_sync(ALL, flag); }
  GA_FN static int first(u32 lanes) { return lowest_bit(lanes); }

  // Another lane's value, of any plain type.
  template <class T>
  GA_FN static T from(int lane, T value) {
    u32 words[(sizeof(T) + 3) / 4] = {};
    memcpy(words, &value, sizeof(T));
    GA_UNROLL
    for (u32& word : words) word = __shfl_sync(ALL, word, lane);
    memcpy(&value, words, sizeof(T));
    return value;
  }

  template <class T>
  GA_FN static T least(T value) {
    GA_UNROLL
    for (int gap = SIZE / 2; gap; gap /= 2) value = lesser(value, from(rank() ^ gap, value));
    return value;
  }

  // Of the lanes' records, the first with the least `score`.
  template <class T>
  GA_FN static T lowest_scoring(const T& own) {
    return from(first(vote(own.score == least(own.score))), own);
  }

  // These two are for integers. Real numbers would round otherwise than in one thread's sum.
  template <class T>
  GA_FN static T sum(T value) {
    GA_UNROLL
    for (int gap = SIZE / 2; gap; gap /= 2) value += from(rank() ^ gap, value);
    return value;
  }

  template <class T>
  GA_FN static T inclusive_sum(T value) {
    GA_UNROLL
    for (int gap = 1; gap < SIZE; gap *= 2) {
      const T earlier = from(rank() - gap, value);
      value += rank() >= gap ? earlier : 0;
    }
    return value;
  }

#if __CUDA_ARCH__ >= 800
  GA_FN static i32 least(i32 value) { return __reduce_min_sync(ALL, value); }
  GA_FN static i32 sum(i32 value) { return __reduce_add_sync(ALL, value); }
#endif

  // Its entries are dealt out to the lanes' registers, which is quicker than local memory.
  template <class T, int MOST>
  struct Array {
    static constexpr int ROUNDS = (MOST + SIZE - 1) / SIZE;
    T held[ROUNDS];

    GA_FN T operator[](int k) const {
      T mine = held[0];
      GA_UNROLL
      for (int round = 1; round < ROUNDS; ++round) {
        if (k >= round * SIZE) mine = held[round];
      }
      return from(k, mine);
    }
    GA_FN void set(int k, T value) {
      GA_UNROLL
      for (int round = 0; round < ROUNDS; ++round) {
        held[round] = k == round * SIZE + rank() ? value : T(held[round]);
      }
    }
    GA_FN bool holds(T value, int count) const {
      bool found = false;
      GA_UNROLL
      for (int round = 0; round < ROUNDS; ++round) {
        found |= (held[round] == value) & (round * SIZE + rank() < count);
      }
      return vote(found);
    }
  };
};

// Gives the grid's threads to the chains, a team to each.
template <class Team, class Entry>
GA_FN void serve_by_team(int chains, Entry entry) {
  const i64 chain = (i64(blockIdx.x) * blockDim.x + threadIdx.x) / Team::SIZE;
  if (chain < chains) entry(int(chain), 1);
}

GA_FN u32* shared_memory() {
  extern __shared__ __align__(16) u32 dynamic_shared_words[];
  return dynamic_shared_words;
}

#endif

// Shares the indices from `begin` to `end` among the threads.
#define GA_SHARE(Team, k, begin, end) \
  for (int k = (begin) + Team::rank(); k < (end); k += Team::SIZE)

template <class Team = Solo, class T>
GA_FN void copy_row(Row<T> to, Row<T> from, int size) {
#ifndef __CUDACC__
  if constexpr (TILE == 1) return void(__builtin_memcpy(to.first, from.first, sizeof(T) * size));
#endif
  GA_SHARE(Team, k, 0, size) to[k] = from[k];
}

}  // namespace ga
