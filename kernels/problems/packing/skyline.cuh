// Packs rectangles into a strip by best fit. Twin of gpuanneal/problems/packing/skyline.py.
#pragma once
#include "platform.cuh"

namespace ga {

// The rectangles that wait, in order of priority. `Side` is narrow so that a scan is wide.
template <class Side>
struct Queue {
  static constexpr Side NEVER = Side(~0ull >> (65 - 8 * sizeof(Side)));
  static constexpr Side OTHER_WIDTH = NEVER / 4 + 1, OTHER_HEIGHT = OTHER_WIDTH / 2;
  static constexpr int BATCH = 32;
  Row<Side> widths, heights;
  int begin, end;  // the end is a multiple of BATCH

  // The next in line, or -1 if it does not fit.
  GA_FN int next_fit(int gap) {
    while (widths[begin] == NEVER) ++begin;
    return widths[begin] <= gap ? begin : -1;
  }

  // The first that fills the gap's width, then its depth, or at least fits. -1 if none does.
  GA_FN int best_fit(int gap, int depth) {
    while (widths[begin] == NEVER) ++begin;
    const Side room = lesser<int>(gap, NEVER - 1), level = lesser<int>(depth, NEVER);
    const int from = ON_DEVICE ? begin : begin & -BATCH;
    // In this form the loop becomes a SIMD minimum.
    Side best = NEVER, place = from;
    for (int k = from; k < end; ++k, ++place) {
      const Side misfit = widths[k] <= room ? Side(0) : NEVER;
      const Side loose = widths[k] == room ? Side(0) : OTHER_WIDTH;
      const Side uneven = heights[k] == level ? Side(0) : OTHER_HEIGHT;
      best = lesser<Side>(best, place | misfit | loose | uneven);
    }
    return best == NEVER ? -1 : best & (OTHER_HEIGHT - 1);
  }
};

// Level segments from left to right, between two walls. Neighbours differ in height.
struct Skyline {
  static constexpr int WALL = 0x7FFFFFFF;
  Row<i32> lefts, levels;
  int last;  // the right wall

  GA_FN void clear(int width) {
    lefts[1] = levels[1] = 0;
    lefts[2] = width;
    levels[0] = levels[2] = WALL;
    last = 2;
  }

  GA_FN int lowest() const {
    int at = 1, level = levels[1];
    for (int k = 2; k < last; ++k, stay_scalar()) {
      at = levels[k] < level ? k : at;
      level = lesser(levels[k], level);
    }
    return at;
  }

  // Makes two segments of one, the second starting at `left`.
  GA_FN void split(int at, int left) {
    for (int k = ++last; k > at; --k, stay_scalar()) {
      lefts[k] = lefts[k - 1];
      levels[k] = levels[k - 1];
    }
    lefts[at + 1] = left;
  }

  GA_FN void raise(int at, int level) {
    levels[at] = level;
    const int joins_left = levels[at - 1] == level, gone = joins_left + (levels[at + 1] == level);
    if (!gone) return;
    last -= gone;
    for (int k = at + 1 - joins_left; k <= last; ++k, stay_scalar()) {
      lefts[k] = lefts[k + gone];
      levels[k] = levels[k + gone];
    }
  }
};

}  // namespace ga
