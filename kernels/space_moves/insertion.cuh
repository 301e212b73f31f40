#pragma once
#include "space_moves/move.cuh"

namespace ga {

// Draws where a block of `length` items is and where it goes, as the bounds of a rotation.
GA_FN void draw_relocation(Stream stream, u32 size, u32 length, u32 reach, Column<u32> draws) {
  const u32 slots = size - length + 1;
  const u32 from = stream.below(slots), to = other_slot(stream, from, slots, reach);
  draws[0] = lesser(from, to);
  draws[1] = from < to ? from + length : from;
  draws[2] = greater(from, to) + length;
}

struct Insertion : Move<Insertion> {
  static constexpr int WORDS = 4, DRAWS = 3;
  u32 size, reach;

  GA_FN void draw(Stream stream, i64, Column<u32> draws) const {
    draw_relocation(stream, size, 1, reach, draws);
  }

  template <class Chain>
  GA_FN Rotation edit(const Chain&, Column<u32> draws) const {
    return {int(draws[0]), int(draws[1]), int(draws[2])};
  }
};

}  // namespace ga
