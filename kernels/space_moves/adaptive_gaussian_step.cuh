#pragma once
#include "space_moves/move.cuh"
#include "spaces/reals.cuh"

namespace ga {

struct AdaptiveGaussianStep : Move<AdaptiveGaussianStep> {
  static constexpr int WORDS = 2, DRAWS = 2;
  static constexpr bool LEARNS = true;
  Reals space;

  // Each variable has a scale of its own.
  GA_FN int lookahead() const { return space.size; }

  GA_FN void draw(Stream stream, i64 step, Column<u32> draws) const {
    draws[0] = u32(step % space.size);
    const u32 radius_word = stream.next();
    draws[1] = bits_of(gaussian(radius_word, stream.next()));
  }

  template <class Chain>
  GA_FN Change<f64> edit(const Chain& chain, Column<u32> draws) const {
    const int index = draws[0];
    const f64 sigma = (space.high[index] - space.low[index]) * chain.scales[index];
    return {index, space.confine(index, chain.state[index] + sigma * float_of(draws[1]))};
  }

  template <class Chain>
  GA_FN void learn(const Chain& chain, Column<u32> draws, bool accepted) const {
    f32& scale = chain.scales[draws[0]];
    scale = clamp(scale * (accepted ? 1.25f : 0.84f), 1e-30f, 0.5f);
  }
};

}  // namespace ga
