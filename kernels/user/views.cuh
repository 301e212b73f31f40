// What a user's function sees of states and data.
#pragma once
#include "platform.cuh"

namespace ga {

#ifdef GA_CHECKED
// The first index that was out of range, and the size that it was meant for.
struct Overrun {
  i64 index, size = -1;
};
static thread_local Overrun overrun;

inline bool within(i64 index, i64 size) {
  const bool inside = index >= 0 && index < size;
  if (!inside && overrun.size < 0) overrun = {index, size};
  return inside;
}
#else
GA_FN constexpr bool within(i64, i64) { return true; }
#endif

// An index out of range reads the first entry in check mode. Even an empty array has one.
template <class T, int STRIDE = TILE>
struct Vector {
  static constexpr i64 stride = STRIDE;
  T* first;
  int length;
  GA_FN int size() const { return length; }
  GA_FN T& operator[](i64 index) const { return first[within(index, length) ? index * STRIDE : 0]; }
};

// Read as table[i][j] or table(i, j).
template <class T, int AXES>
struct Table {
  const T* first;
  i64 extents[AXES];

  GA_FN i64 size() const { return extents[0]; }
  GA_FN i64 shape(int axis) const { return extents[within(axis, AXES) ? axis : 0]; }

  GA_FN auto operator[](i64 index) const {
    index = within(index, extents[0]) ? index : 0;
    if constexpr (AXES == 1) {
      return first[index];
    } else {
      Table<T, AXES - 1> inner;
      for (int axis = 1; axis < AXES; ++axis) index *= inner.extents[axis - 1] = extents[axis];
      inner.first = first + index;
      return inner;
    }
  }

  template <class... Rest>
  GA_FN auto operator()(i64 index, Rest... rest) const {
    static_assert(sizeof...(Rest) + 1 == AXES, "give one index for each axis");
    if constexpr (AXES == 1)
      return (*this)[index];
    else
      return (*this)[index](rest...);
  }
};

}  // namespace ga
