#pragma once
#include "problems/tours/tour_move.cuh"

namespace ga {

template <class Roads>
struct OrOpt : Move<OrOpt<Roads>> {
  static constexpr int WORDS = 5, DRAWS = 4;
  Roads roads;
  u32 longest;

  GA_FN void draw(Stream stream, i64, Column<u32> draws) const {
    draws[0] = stream.below(roads.size);
    draws[1] = 1 + stream.below(longest);
    const u32 word = stream.next();
    draws[2] = (word >> 16) * roads.listed >> 16;
    draws[3] = Roads::SYMMETRIC ? word & 3 : 0;
  }

  template <class Chain>
  GA_FN Reversals<typename Roads::Cost, 3> edit(const Chain& chain, Column<u32> draws) const {
    const auto ring = roads.ring(chain);
    const int begin = draws[0], length = draws[1], end = ring.wrap(begin + length);
    // Which end of the block goes next to its neighbour, and on which side.
    const int by_head = draws[3] & 1, after = draws[3] >> 1;
    const int head = ring.order[begin], tail = ring.at(end - 1);
    const int neighbour = roads.neighbour(by_head ? head : tail, draws[2]);
    // The block goes past this many cities. Where it would stay, it goes past one.
    const int wanted = ring.wrap(ring.position[neighbour] + after - end);
    const int passed = wanted == 0 || wanted >= roads.size - length ? 1 : wanted;
    const int gap = ring.wrap(end + passed), others = roads.size - length - passed;

    const bool turned = by_head != after;
    const int left = ring.at(gap - 1), right = ring.order[gap];
    const int before = ring.at(begin - 1), behind = ring.order[end];
    const auto& distance = roads.distance;
    const auto added = distance(before, behind) + distance(left, turned ? tail : head) +
                       distance(turned ? head : tail, right);
    const auto removed = distance(before, head) + distance(tail, behind) + distance(left, right);
    const Arc between = passed <= others ? Arc{end, passed} : Arc{gap, others};
    const Arc both{passed <= others ? begin : gap, length + between.length};
    return {added - removed, roads.size, 3, {{{begin, turned ? 0 : length}, between, both}}};
  }
};

}  // namespace ga
