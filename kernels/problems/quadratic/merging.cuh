// Gives each state the parts of its partner that cost less. It runs on a CPU, on plain rows.
// Twin of gpuanneal/problems/quadratic/merging.py.
#pragma once
#include "platform.cuh"

namespace ga {

template <int OFF>
struct Merge {
  struct {
    int count;
  } chains;
  int size, is_symmetric;
  // The problem, written in spins.
  const f64* fields;
  const i64* starts;
  const i32* neighbours;
  const f64* couplings;
  const i8* states;
  const i64* partners;
  i8* merged;  // at first a copy of the states
  i64 room;
  i32* workspaces;  // a group of chains uses only that of its first

  GA_FN void run(int first, int count) const {
    i32* part = workspaces + i64(first) * room;
    i8* marks = reinterpret_cast<i8*>(part + size + 1);
    for (int chain = first; chain < first + count; ++chain) merge(chain, part, marks, marks + size);
  }

 private:
  // `shared` is a variable's spin where the two agree, and 0 elsewhere. The others are `waiting`
  // until they join a part.
  GA_FN void merge(i64 chain, i32* part, i8* shared, i8* waiting) const {
    const i8 *own = states + chain * size, *other = states + partners[chain] * size;
    int differences = 0;
    for (int k = 0; k < size; ++k) differences += own[k] != other[k];
    const bool takes_opposite = is_symmetric && 2 * i64(differences) > size;
    GA_DISJOINT
    for (int k = 0; k < size; ++k) {
      const i8 differs = (own[k] != other[k]) != takes_opposite;
      waiting[k] = differs, shared[k] = differs ? 0 : own[k] == 1 ? 1 : -1;
    }
    for (int root = 0; root < size; ++root) {
      if (!waiting[root]) continue;
      waiting[root] = 0, part[0] = root;
      int count = 1;
      f64 fall = 0;
      for (int member = 0; member < count; ++member) {
        const int variable = part[member];
        f64 pull = fields[variable];
        for (i64 edge = starts[variable], end = starts[variable + 1]; edge < end; ++edge) {
          const int neighbour = neighbours[edge];
          pull += couplings[edge] * shared[neighbour];
          // A branch here would be wrong half the time.
          part[count] = neighbour, count += waiting[neighbour], waiting[neighbour] = 0;
        }
        fall += pull * (2 * (own[variable] == 1) - 1);
      }
      if (fall <= 0) continue;
      for (int member = 0; member < count; ++member) merged[chain * size + part[member]] ^= 1 ^ OFF;
    }
  }
};

}  // namespace ga
