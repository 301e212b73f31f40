// The length of a closed tour. The cache holds each city's position.
#pragma once
#include "problems/deforming.cuh"
#include "problems/problem.cuh"
#include "problems/tours/ring.cuh"

namespace ga {

template <class Distances>
struct Tsp : ProblemBase {
  using Cost = typename Distances::Cost;
  static constexpr bool SPLITS_APPLY = true;
  int size;
  Distances distance;
  f64 longest;
  Cost offset;  // what the distances of fixed edges were lowered by

  // The link that ends at a position, from 0 to `size`.
  template <class State>
  GA_FN Cost link(State state, int k) const {
    return distance(state[(k ? k : size) - 1], state[k < size ? k : 0]);
  }

  template <class Chain>
  GA_FN Cost prepare(const Chain& chain) const {
    Cost cost = offset;
    for (int k = 0; k < size; ++k, stay_scalar()) {
      chain.cache[chain.state[k]] = k;
      cost += size > 1 ? link(chain.state, k) : 0;
    }
    return cost;
  }

  template <class Chain, int MOST, class Team>
  GA_FN Cost price(const Chain&, const Reversals<Cost, MOST, Team>& edit, Cost cost, Cost) const {
    return cost + edit.change;
  }

  template <class Chain>
  GA_FN Cost price(const Chain& chain, const Transposition& edit, Cost cost, Cost) const {
    const int a = lesser(edit.a, edit.b), b = greater(edit.a, edit.b);
    const auto change = [&](int k) {
      return link(edited(chain.state, edit), k) - link(chain.state, k);
    };
    const Cost outer = change(a) + (b + 1 - a < size ? change(b + 1) : 0);
    return cost + outer + change(b) + (a + 1 < b ? change(a + 1) : 0);
  }

  template <class Chain>
  GA_FN Cost price(const Chain& chain, const Mirror& edit, Cost cost, Cost) const {
    const auto change = [&](int k) {
      return link(edited(chain.state, edit), k) - link(chain.state, k);
    };
    cost += change(edit.begin) + (edit.end - edit.begin < size ? change(edit.end) : 0);
    if constexpr (!Distances::SYMMETRIC) {
      for (int k = edit.begin + 1; k < edit.end; ++k, stay_scalar())
        cost += distance(chain.state[k], chain.state[k - 1]) - link(chain.state, k);
    }
    return cost;
  }

  template <class Chain>
  GA_FN Cost price(const Chain& chain, const Rotation& edit, Cost cost, Cost) const {
    if (edit.end - edit.begin == size) return cost;
    const auto old = chain.state;
    const auto now = edited(old, edit);
    const int seam = edit.begin + edit.end - edit.middle;
    return cost + (link(now, edit.begin) + link(now, seam) + link(now, edit.end)) -
           (link(old, edit.begin) + link(old, edit.middle) + link(old, edit.end));
  }

  template <class Chain, class Edit>
  GA_FN f64 deformed_change(const Chain& chain, const Edit& edit, f32 reformed) const {
    const auto deformed = [&](Cost length) { return shrunk(depth_of(length, longest), reformed); };
    i64 change = 0;
    for (int k = 0; k < size; ++k) {
      const Cost old = link(chain.state, k), now = link(edited(chain.state, edit), k);
      if (now != old) change += deformed(now) - deformed(old);
    }
    return f64(change);
  }

  template <class Chain, int MOST, class Team>
  GA_FN void apply(const Chain& chain, const Reversals<Cost, MOST, Team>& edit) const {
    for (int turn = 0; turn < MOST && turn < edit.count; ++turn)
      ring_of(size, chain).reverse(edit.arcs[turn]);
  }

  template <class Chain, class Edit>
  GA_FN void apply(const Chain& chain, const Edit& edit) const {
    using Team = typename Chain::Team;
    if constexpr (Team::SIZE == 1 || Edit::SPARSE) {
      if (!Team::leads()) return;
      edit.each_change(chain.state, [&](int k, int city) { chain.cache[city] = k; });
      edit.apply(chain.state);
    } else {
      apply_together<Team>(edit, chain.state);
      Team::sync();
      GA_SHARE(Team, k, edit.begin, edit.end) chain.cache[chain.state[k]] = k;
    }
  }
};

}  // namespace ga
