// Distances with fixed edges, and perhaps a gap. Twin of gpuanneal/problems/tours/pinned.py.
#pragma once
#include "problems/tours/distances.cuh"

namespace ga {

template <class Distances>
struct PinnedDistances {
  using Cost = typename Distances::Cost;
  static constexpr bool SYMMETRIC = Distances::SYMMETRIC;
  Distances distance;
  int cities;  // one more is the gap of an open path
  Cost bonus;
  const i32* partners;  // two for each

  GA_FN Cost operator()(int from, int to) const {
    const bool is_fixed = (partners[2 * from] == to) | (partners[2 * from + 1] == to);
    return (greater(from, to) < cities ? distance(from, to) : 0) - (is_fixed ? bonus : 0);
  }
};

}  // namespace ga
