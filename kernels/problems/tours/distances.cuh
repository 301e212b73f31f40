// The distance from one city to another. Twin of gpuanneal/problems/tours/distances.py and
// metrics.py.
#pragma once
#include "platform.cuh"

namespace ga {

template <class Cost_, class Entry, bool SYMMETRIC_>
struct DistanceMatrix {
  using Cost = Cost_;
  static constexpr bool SYMMETRIC = SYMMETRIC_;
  i64 size;
  const Entry* entries;

  GA_FN Cost operator()(int from, int to) const { return entries[from * size + to]; }
};

enum Norm { EUCLIDEAN, PSEUDO_EUCLIDEAN, MANHATTAN, CHEBYSHEV, SPHERICAL };
enum Rounding { EXACT, NEAREST, UP, PAST };

// The angle between unit vectors, from the squares of their difference and of their sum.
GA_FN f64 angle_between(f64 apart, f64 together) {
  f64 tangent = square_root(apart) / (2 + square_root(together));
  for (int halving = 0; halving < 2; ++halving) tangent /= 1 + square_root(1 + tangent * tangent);
  f64 series = 0;
  GA_UNROLL
  for (int odd = 21; odd > 0; odd -= 2) series = 1.0 / odd - tangent * tangent * series;
  return 16 * tangent * series;
}

template <class Cost_, int AXES, Norm NORM, Rounding ROUNDING>
struct PointDistances {
  using Cost = Cost_;
  static constexpr bool SYMMETRIC = true;
  const f64* points;
  f64 radius;

  GA_FN Cost operator()(int from, int to) const {
    f64 length = 0, together = 0;
    GA_UNROLL
    for (int axis = 0; axis < AXES; ++axis) {
      const f64 a = points[i64(from) * AXES + axis], b = points[i64(to) * AXES + axis];
      const f64 part =
          NORM == MANHATTAN || NORM == CHEBYSHEV ? magnitude(a - b) : (a - b) * (a - b);
      length = axis == 0 ? part : NORM == CHEBYSHEV ? greater(length, part) : length + part;
      together += (a + b) * (a + b);
    }
    if (NORM == EUCLIDEAN) length = square_root(length);
    if (NORM == PSEUDO_EUCLIDEAN) length = square_root(length / 10);
    if (NORM == SPHERICAL) length = radius * angle_between(length, together);
    const Cost cut = Cost(ROUNDING == NEAREST ? length + 0.5
                          : ROUNDING == PAST  ? length + 1
                                              : length);
    return ROUNDING == UP ? cut + (cut < length) : cut;
  }
};

}  // namespace ga
