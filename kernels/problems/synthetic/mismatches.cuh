// The count of positions that differ from a goal of the form `intercept + SLOPE * position`.
// OneMax, BoundMax and Haystack are all this.
#pragma once
#include "problems/problem.cuh"

namespace ga {

template <int SLOPE>
struct Mismatches : ProblemBase {
  int size;
  int intercept;

  GA_FN int misses(int index, int value) const { return value != intercept + SLOPE * index; }

  template <class Chain>
  GA_FN i32 prepare(const Chain& chain) const {
    i32 cost = 0;
    for (int k = 0; k < size; ++k) cost += misses(k, chain.state[k]);
    return cost;
  }

  template <class Chain, class Edit>
  GA_FN i32 price(const Chain& chain, const Edit& edit, i32 cost, i32) const {
    edit.each_change(chain.state, [&](int index, int value) {
      cost += misses(index, value) - misses(index, chain.state[index]);
    });
    return cost;
  }
};

}  // namespace ga
