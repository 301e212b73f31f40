// The area around blocks that are packed in the order of a state. All of the cache is scratch.
#pragma once
#include "problems/deforming.cuh"
#include "problems/packing/skyline.cuh"
#include "problems/problem.cuh"
#include "soft_double.cuh"

namespace ga {

template <class Cost, class Narrow, bool LIMITS_ASPECT>
struct Floorplan : ProblemBase {
  // Interleaved scratch cannot be seen as another type.
  using Side = Either<TILE == 1, Narrow, i32>;
  int blocks, entries, padded;  // the state also holds a marker, `entries`, and then a switch
  int least_strip, most_width, most_height, largest;
  i64 block_area, penalty, multiplier;
  f64 aspect, divisor;
  const i32* widths;
  const i32* heights;

  GA_FN Cost priced(i64 area) const {
    if constexpr (IS_INTEGER<Cost>)
      return Cost(area * multiplier);
    else
      return f64(area) * f64(multiplier) / divisor;
  }

  GA_FN i64 judged(i64 width, i64 height) const {
    if (width > most_width || height > most_height) return penalty + most_width * height;
    if constexpr (LIMITS_ASPECT && ON_DEVICE && IS_INTEGER<Cost>) {
      const SoftDouble longer(greater(width, height)), shorter(lesser(width, height)), most(aspect);
      if (longer > most * shorter) return penalty + (longer * longer / most).truncated();
    } else if constexpr (LIMITS_ASPECT) {
      const f64 longer = f64(greater(width, height)), shorter = f64(lesser(width, height));
      if (longer > aspect * shorter) return penalty + i64(longer * longer / aspect);
    }
    return width * height;
  }

  // Gives up, with a lower bound, once `hopeless(bound)`.
  template <class Chain, class State, class Size, class Hopeless>
  GA_FN i64 pack(const Chain& chain, State state, int least, Size size, Hopeless hopeless) const {
    const auto part = [&](int number) { return Row<i32>{&chain.cache[i64(number) * padded]}; };
    Queue<Side> queue{{(Side*)part(0).first}, {(Side*)part(1).first}, 0, padded};
    const Row<i32> queued = part(2), places = part(3);
    Skyline sky{part(4), part(5), 0};

    int marker = 0, strip = 0;
    bool strict = false;
    for (int entry; (entry = state[marker]) != entries; ++marker) {
      strict |= entry > entries;
      strip += entry < entries ? size(widths[entry]) : 0;
    }
    strip = greater(least, lesser(strip, most_width));
    for (int k = 0, at = marker; k < entries; stay_scalar()) {
      at = at > entries ? 0 : at + 1;
      const int entry = state[at];
      if (entry > entries) continue;
      const int width = size(widths[entry]);
      queue.widths[k] = width <= strip ? Side(width) : queue.NEVER;
      queue.heights[k] = size(heights[entry]);
      queued[k] = entry;
      places[entry] = k++;
    }
    for (int k = entries; k < padded; ++k) {
      queue.widths[k] = queue.NEVER;
      queue.heights[k] = 0;
    }

    sky.clear(strip);
    int right = 0, top = 0;
    i64 covered = block_area;
    for (int left_to_place = blocks; left_to_place;) {
      int at = sky.lowest();
      const int x = sky.lefts[at], y = sky.levels[at], gap = sky.lefts[at + 1] - x;
      const int before = sky.levels[at - 1], after = sky.levels[at + 1];
      const int k = strict ? queue.next_fit(gap) : queue.best_fit(gap, greater(before, after) - y);
      if (k < 0) {
        covered += i64(gap) * (lesser(before, after) - y);
        sky.raise(at, lesser(before, after));
      } else {
        const int width = queue.widths[k], level = y + queue.heights[k], entry = queued[k];
        queue.widths[k] = queue.NEVER;
        if (entries > blocks)
          queue.widths[places[entry < blocks ? entry + blocks : entry - blocks]] = queue.NEVER;
        if (width < gap) {
          const bool rightwards = after > before && !strict;
          sky.split(at, x + (rightwards ? gap - width : width));
          at += rightwards;
        }
        right = greater(right, sky.lefts[at + 1]);
        top = greater(top, level);
        sky.raise(at, level);
        --left_to_place;
      }
      const i64 bound = greater(covered, i64(strip) * top);
      if (right == strip && hopeless(bound)) return bound;
    }
    return judged(right, top);
  }

  template <class Chain, class State>
  GA_FN Cost cost_up_to(const Chain& chain, State state, Cost ceiling) const {
    // Under a ceiling that lets penalised plans pass, the area settles nothing.
    const Cost limit = ceiling < priced(penalty) ? ceiling : highest<Cost>();
    return priced(pack(
        chain, state, least_strip, [](int side) { return side; },
        [&](i64 area) { return priced(area) > limit; }));
  }

  template <class Chain>
  GA_FN Cost prepare(const Chain& chain) const {
    return cost_up_to(chain, chain.state, highest<Cost>());
  }

  template <class Chain, class Edit>
  GA_FN Cost price(const Chain& chain, const Edit& edit, Cost, Cost ceiling) const {
    return cost_up_to(chain, edited(chain.state, edit), ceiling);
  }

  template <class Chain, class Edit>
  GA_FN f64 deformed_change(const Chain& chain, const Edit& edit, f32 reformed) const {
    const auto size = [&](int side) {
      const i64 share = shrunk(depth_of(side, largest), reformed);
      return clamp(int((share * largest + (1 << 19)) >> 20), side, largest);
    };
    int least = 0;
    for (int block = 0; block < blocks; ++block)
      least = greater(least, lesser(size(widths[block]), size(widths[entries - blocks + block])));
    const auto never = [](i64) { return false; };
    const f64 before = f64(pack(chain, chain.state, least, size, never));
    return f64(pack(chain, edited(chain.state, edit), least, size, never)) - before;
  }
};

}  // namespace ga
