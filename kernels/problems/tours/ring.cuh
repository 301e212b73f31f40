// A permutation bent into a ring, whose cache holds each item's position.
#pragma once
#include "chains.cuh"

namespace ga {

// Positions from `begin` on, which may pass the end and go on from 0.
struct Arc {
  int begin, length;
};

template <class Value, class Team = Solo>
struct Ring {
  int size;
  Row<Value> order, position;

  // For a place from -size up to 2 * size.
  GA_FN int wrap(int place) const { return place + (place < 0 ? size : place >= size ? -size : 0); }
  GA_FN int at(int place) const { return order[wrap(place)]; }
  // `way` is 1 or -1.
  GA_FN int next(int item, int way) const { return at(position[item] + way); }
  GA_FN int steps(int from, int to, int way) const {
    return wrap((position[to] - position[from]) * way);
  }

  // In an undirected ring, reversing the rest of it comes to the same.
  GA_FN Arc shorter(Arc arc) const {
    const bool rest = 2 * arc.length > size;
    return {rest ? wrap(arc.begin + arc.length) : arc.begin, rest ? size - arc.length : arc.length};
  }

  GA_FN void reverse(Arc arc) const {
    if constexpr (Team::SIZE > 1) return reverse_together(arc);
    int low = arc.begin, high = wrap(arc.begin + arc.length - 1);
    for (int left = arc.length / 2; left > 0;) {
      const int run = lesser(left, lesser(size - low, high + 1));
      for (int k = 0; k < run; ++k, stay_scalar()) {
        const Value a = order[low + k], b = order[high - k];
        order[low + k] = b;
        order[high - k] = a;
        position[b] = Value(low + k);
        position[a] = Value(high - k);
      }
      left -= run;
      low = wrap(low + run);
      high = wrap(high - run);
    }
  }

  GA_FN void reverse_together(Arc arc) const {
    Team::sync();
    GA_NOT_UNROLLED
    GA_SHARE(Team, k, 0, arc.length >> 1) {
      const int low = wrap(arc.begin + k), high = wrap(arc.begin + arc.length - 1 - k);
      const Value a = order[low], b = order[high];
      order[low] = b;
      order[high] = a;
      position[b] = Value(low);
      position[a] = Value(high);
    }
    Team::sync();
  }
};

template <class Value, class Team>
GA_FN Ring<Value, Team> ring_of(int size, const Chain<Value, Value, Team>& chain) {
  return {size, chain.state, chain.cache};
}

// The edit of a tour's own moves: arcs reversed in turn, and what that adds to the length.
template <class Cost, int MOST, class Team = Solo>
struct Reversals {
  static constexpr bool SPARSE = false;
  Cost change;
  int size, count;
  typename Team::template Array<Arc, MOST> arcs;

  template <class State>
  GA_FN auto at(State state, int k) const {
    for (int turn = count - 1; turn >= 0; --turn) {
      const Arc arc = arcs[turn];
      const int offset = k - arc.begin + (k < arc.begin ? size : 0);
      if (offset < arc.length) k = (arc.begin + arc.length - 1 - offset) % size;
    }
    return state[k];
  }
};

}  // namespace ga
