#pragma once
#include "space_moves/move.cuh"
#include "spaces/reals.cuh"

namespace ga {

struct GaussianStep : Move<GaussianStep> {
  static constexpr int WORDS = 4, DRAWS = 2;
  Reals space;
  const f64* sigmas;

  GA_FN void draw(Stream stream, i64, Column<u32> draws) const {
    draws[0] = stream.below(space.size);
    const u32 radius_word = stream.next();
    draws[1] = bits_of(gaussian(radius_word, stream.next()));
  }

  template <class Chain>
  GA_FN Change<f64> edit(const Chain& chain, Column<u32> draws) const {
    const int index = draws[0];
    return {index, space.confine(index, chain.state[index] + sigmas[index] * float_of(draws[1]))};
  }
};

}  // namespace ga
