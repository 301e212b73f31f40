// What the moves on a tour know: the distances, and each city's neighbours, nearest first.
#pragma once
#include "problems/tours/ring.cuh"
#include "space_moves/move.cuh"

namespace ga {

template <class Distances, class Value_>
struct Roads {
  using Value = Value_;
  using Cost = typename Distances::Cost;
  static constexpr bool SYMMETRIC = Distances::SYMMETRIC;
  int size, listed;
  Distances distance;
  const Value* neighbours;

  GA_FN int neighbour(int city, int rank) const { return neighbours[i64(city) * listed + rank]; }

  template <class Chain>
  GA_FN auto ring(const Chain& chain) const {
    return ring_of(size, chain);
  }

  // The neighbour of this rank, or one of the next two if the tour already joins it to the city.
  template <class Team>
  GA_FN int stranger(const Ring<Value, Team>& ring, int place, int rank) const {
    const int city = ring.order[place], before = ring.at(place - 1), after = ring.at(place + 1);
    int chosen = neighbour(city, rank + 2);
    GA_UNROLL
    for (int skip = 1; skip >= 0; --skip) {
      const int other = neighbour(city, rank + skip);
      const int joined = -int((other == before) | (other == after));
      chosen = other + (joined & (chosen - other));
    }
    return chosen;
  }

  // Joins the cities at two places, and those just after them (`back` = 0) or just before (1).
  template <class Team>
  GA_FN Reversals<Cost, 1> two_opt(const Ring<Value, Team>& ring, int one, int other,
                                   int back) const {
    const int a = ring.order[one], b = ring.order[other];
    const int past_a = ring.at(one + 1 - 2 * back), past_b = ring.at(other + 1 - 2 * back);
    const Cost added = distance(a, b) + distance(past_a, past_b);
    const Arc arc{ring.wrap(one + 1 - back), ring.wrap(other - one)};
    return {added - (distance(a, past_a) + distance(b, past_b)), size, 1, {{ring.shorter(arc)}}};
  }
};

}  // namespace ga
