#pragma once
#include "problems/tours/tour_move.cuh"

namespace ga {

template <class Roads>
struct TwoOpt : Move<TwoOpt<Roads>> {
  static constexpr int WORDS = 3, DRAWS = 3;
  Roads roads;

  GA_FN void draw(Stream stream, i64, Column<u32> draws) const {
    draws[0] = stream.below(roads.size);
    const u32 word = stream.next();
    draws[1] = (word >> 16) * (roads.listed - 2) >> 16;
    draws[2] = word & 1;
  }

  template <class Chain>
  GA_FN auto edit(const Chain& chain, Column<u32> draws) const {
    const auto ring = roads.ring(chain);
    const int other = ring.position[roads.stranger(ring, draws[0], draws[1])];
    return roads.two_opt(ring, draws[0], other, draws[2]);
  }
};

}  // namespace ga
