// TSPLIB's rounded distances, just as `PointDistances` gives them, but with no double precision on
// a GPU. gpuanneal/problems/tours/fixed_points.py makes the integers and keeps to the limits.
#pragma once
#include "problems/tours/distances.cuh"
#include "soft_double.cuh"

namespace ga {

template <Norm NORM>
constexpr bool HAS_ROOT = NORM == EUCLIDEAN || NORM == PSEUDO_EUCLIDEAN;

// What two points' differences add up to, before any root. Squares wrap around in `sum`.
template <int AXES, Norm NORM, class Signed, class Unsigned>
struct Separation {
  static constexpr Unsigned DIVISOR = NORM == PSEUDO_EUCLIDEAN ? 10 : 1;
  Unsigned sum = 0;
  f32 squares = 0;

  GA_FN Separation(const Signed* units, i64 from, i64 to) {
    GA_UNROLL
    for (int axis = 0; axis < AXES; ++axis) {
      const Signed apart = units[from * AXES + axis] - units[to * AXES + axis];
      const Unsigned part = HAS_ROOT<NORM> ? Unsigned(apart) * Unsigned(apart) : magnitude(apart);
      sum = NORM == CHEBYSHEV ? greater(sum, part) : sum + part;
      squares += f32(apart) * f32(apart);
    }
  }

  // The length, to one part in 2^22.
  GA_FN f32 estimate() const { return square_root(squares * (1.0f / DIVISOR)); }

  // Exact for a root near the length, since the result is then too small to wrap.
  GA_FN Signed excess_over(Unsigned root) const { return Signed(sum - DIVISOR * root * root); }
};

// For whole coordinates. The estimate leaves two answers, and the exact square picks one. Doubles
// agree, because the root of so small an integer is either on a boundary or many ulps from it.
template <class Cost, int AXES, Norm NORM, Rounding ROUNDING>
struct WholePoints : PointDistances<Cost, AXES, NORM, ROUNDING> {
  const i32* units;

  GA_FN Cost operator()(int from, int to) const {
    if constexpr (ON_DEVICE)
      return without_doubles(from, to);
    else
      return PointDistances<Cost, AXES, NORM, ROUNDING>::operator()(from, to);
  }

  GA_FN Cost without_doubles(int from, int to) const {
    const Separation<AXES, NORM, i32, u32> apart(units, from, to);
    if (!HAS_ROOT<NORM>) return Cost(apart.sum);
    const i32 root = i32(apart.estimate() + (ROUNDING == UP ? 0.5f : 0.0f));
    return root + (apart.excess_over(root) > (ROUNDING == UP ? 0 : root));
  }
};

// For any others. A length in fixed point settles the rounding, unless it is next to a boundary.
// There the doubles' own rounding errors decide, so they are worked out.
template <class Cost, int AXES, Norm NORM, Rounding ROUNDING>
struct FixedPoints : PointDistances<Cost, AXES, NORM, ROUNDING> {
  // In units: the coordinates' rounding loses at most 3, or else √3 and the root's 1.2.
  static constexpr int DOUBT = 4;
  const i64* units;
  int places;

  GA_FN Cost operator()(int from, int to) const {
    if constexpr (ON_DEVICE)
      return without_doubles(from, to);
    else
      return PointDistances<Cost, AXES, NORM, ROUNDING>::operator()(from, to);
  }

  GA_FN Cost without_doubles(int from, int to) const {
    const i64 one = 1ll << places;
    const i64 past = length(from, to) + (ROUNDING == UP ? one : one / 2) + DOUBT;
    return Cost((past & (one - 1)) > 2 * DOUBT ? past >> places : near_tie(from, to));
  }

 private:
  GA_FN i64 length(int from, int to) const {
    const Separation<AXES, NORM, i64, u64> apart(units, from, to);
    if (!HAS_ROOT<NORM>) return i64(apart.sum);
    // A step of Newton's method.
    const f32 estimate = apart.estimate();
    const i64 root = i64(estimate);
    const f32 slope = apart.DIVISOR * greater(estimate + f32(root), 1.0f);
    return root + i32(f32(apart.excess_over(root)) / slope);
  }

  GA_SELDOM i64 near_tie(i64 from, i64 to) const {
    SoftDouble length(0.0);
    GA_NOT_UNROLLED
    for (int axis = 0; axis < AXES; ++axis) {
      const SoftDouble apart =
          SoftDouble(this->points[from * AXES + axis]) - SoftDouble(this->points[to * AXES + axis]);
      const SoftDouble part = HAS_ROOT<NORM> ? apart * apart : magnitude(apart);
      length = NORM == CHEBYSHEV ? greater(length, part) : length + part;
    }
    if (NORM == PSEUDO_EUCLIDEAN) length = length / SoftDouble(10.0);
    if (HAS_ROOT<NORM>) length = square_root(length);
    if (ROUNDING == NEAREST) return (length + SoftDouble(0.5)).truncated();
    return length.truncated() + (length > SoftDouble(length.truncated()));
  }
};

}  // namespace ga
