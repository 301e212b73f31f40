#pragma once
#include "space_moves/bit_flip.cuh"
#include "space_moves/control.cuh"

namespace ga {

// The problem's cache begins with each vertex's gain.
struct ControlledFlip : Move<ControlledFlip> {
  static constexpr int DRAWS = 2;
  static constexpr bool LEARNS = true;
  Bits space;
  Control control;
  int window;
  f64 unit;

  GA_FN void draw(Stream stream, i64, Column<u32> draws) const {
    draws[0] = stream.below(space.size);
    draws[1] = bits_of(exponential(stream.next()));
  }

  template <class Chain>
  GA_FN Change<i8> edit(const Chain& chain, Column<u32> draws) const {
    const f64 limit = unit * (chain.scales[0] * float_of(draws[1]));
    int chosen = draws[0];
    f64 least = magnitude(chain.cache[chosen]);
    for (int tried = 1, vertex = chosen; tried < window && least > limit; ++tried) {
      vertex = vertex + 1 < space.size ? vertex + 1 : 0;
      const f64 gain = magnitude(chain.cache[vertex]);
      chosen = gain < least ? vertex : chosen;
      least = lesser(gain, least);
    }
    return flip(space, chain, chosen);
  }

  template <class Chain>
  GA_FN void learn(const Chain& chain, Column<u32>, bool accepted) const {
    control.steer(chain.scales[0], accepted);
  }
};

}  // namespace ga
