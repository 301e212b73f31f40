// The length or the time of a leg, in whole units. Twin of gpuanneal/problems/routing/legs.py.
//
// Stop 0 is the depot where routes begin, and the stop after the customers is where they end.
#pragma once
#include "problems/tours/distances.cuh"

namespace ga {

template <class Units, class Entry>
struct LegMatrix {
  i64 size;
  const Entry* rows;
  const Entry* columns;  // the transpose, so that all legs of one customer lie together

  GA_FN Units operator()(int from, int to) const { return rows[from * size + to]; }
  GA_FN Units into(int to, int from) const { return columns[to * size + from]; }
};

template <class Units, class Points>
struct PointLegs {
  Points distance;
  f64 factor, bias, multiple;
  int end, returns;

  GA_FN Units operator()(int from, int to) const {
    const f64 rounded = f64(i64(distance(from, to == end ? 0 : to) * factor + bias));
    return to == end && !(returns && from) ? 0 : Units(rounded * multiple + 0.5);
  }
  GA_FN Units into(int to, int from) const { return (*this)(from, to); }
};

// For times that are the lengths themselves.
struct SameLegs {};

}  // namespace ga
