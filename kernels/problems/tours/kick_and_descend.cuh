#pragma once
#include "problems/tours/three_opt_descent.cuh"

namespace ga {

template <class Roads>
struct KickAndDescend : Move<KickAndDescend<Roads>> {
  using Cost = typename Roads::Cost;
  static constexpr int WORDS = 2, DRAWS = 2;
  static constexpr bool USES_TEAM = true;
  Roads roads;
  const Cost* lengths;
  Cost least_gain, closed;
  int walk, longest;

  // The tour is changed in place to find the edit, and then put back.
  template <class Chain>
  GA_FN auto edit(const Chain& chain, Column<u32> draws) const {
    using Descent = ThreeOptDescent<Roads, typename Chain::Team>;
    typename Descent::Log log;
    typename Descent::Queue queue;
    log.change = 0;
    log.size = roads.size;
    log.count = 0;
    Descent descent{roads, lengths, least_gain, closed, roads.ring(chain), log, queue};
    kick(descent, SideStream{u64(draws[0]) << 32 | draws[1]});
    descent.run();
    for (int turn = log.count - 1; turn >= 0; --turn) descent.ring.reverse(log.arcs[turn]);
    if (descent.difference == 0) {
      log.change = 0;
      log.count = 0;
    }
    return log;
  }

 private:
  // A double bridge: of four blocks, the longest stays and the others are put in reverse order.
  template <class Descent>
  GA_FN void kick(Descent& descent, SideStream side) const {
    const auto& ring = descent.ring;
    const int size = roads.size, origin = side.below(size);
    // The cuts, counted from the origin and in order.
    int cuts[5] = {0, size, size, size, size};
    for (int count = 1, city = ring.order[origin]; count < 4; ++count) {
      for (int hop = 0; hop < walk; ++hop) city = roads.neighbour(city, side.below(roads.listed));
      int cut = ring.wrap(ring.position[city] - origin);
      if (lesser(cut, size - cut) > longest) cut = 1 + side.below(lesser(size - 1, 50));
      while (cut == 0 || cut == cuts[1] || cut == cuts[2]) cut = ring.wrap(cut + 1);
      int slot = count;
      for (; cuts[slot - 1] > cut; --slot) cuts[slot] = cuts[slot - 1];
      cuts[slot] = cut;
    }
    int kept = 0, heads[4], tails[4];
    for (int block = 0; block < 4; ++block) {
      if (cuts[block + 1] - cuts[block] > cuts[kept + 1] - cuts[kept]) kept = block;
      heads[block] = ring.at(origin + cuts[block]);
      tails[block] = ring.at(origin + cuts[block + 1] - 1);
    }
    for (int block = 0; block < 4; ++block) {
      descent.relink(tails[block], heads[(block + 1) & 3], heads[(block + 3) & 3]);
      if (block != kept)
        descent.reverse({ring.wrap(origin + cuts[block]), cuts[block + 1] - cuts[block]});
    }
    descent.reverse({ring.wrap(origin + cuts[kept + 1]), size - (cuts[kept + 1] - cuts[kept])});
  }
};

}  // namespace ga
