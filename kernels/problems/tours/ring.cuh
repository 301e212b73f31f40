// A permutation bent into a ring, whose cache holds each item's position.
#pragma once
#include "platform.cuh"

namespace ga {

// Positions from `begin` on, which may pass the end and go on from 0.
struct Arc {
  int begin, length;
};

template <class Value>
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
};

template <class Value>
GA_FN Ring<Value> ring_of(int size, Row<Value> order, Row<Value> position) {
  return {size, order, position};
}

// The edit of a tour's own moves: arcs reversed in turn, and what that adds to the length.
template <class Cost, int MOST>
struct Reversals {
  static constexpr bool SPARSE = false;
  Cost change;
  int size, count;
  Arc arcs[MOST];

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
