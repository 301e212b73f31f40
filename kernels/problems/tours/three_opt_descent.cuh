// Shortens a tour by sequential 2-opt and 3-opt exchanges around the cities in a queue, and logs
// the reversals. The cities t1 to t6 are Lin and Kernighan's: t1-t2, t3-t4 and t5-t6 are cut.
// Twin of gpuanneal/problems/tours/three_opt_descent.py.
#pragma once
#include "problems/tours/tour_move.cuh"

namespace ga {

template <class Roads, class Team>
struct ThreeOptDescent {
  using Value = typename Roads::Value;
  using Cost = typename Roads::Cost;
  static constexpr int MOST_ARCS = 96, MOST_QUEUED = 64;
  static constexpr int SIDES = Roads::SYMMETRIC ? 2 : 1;
  using Log = Reversals<Cost, MOST_ARCS, Team>;
  using Queue = typename Team::template Array<Value, MOST_QUEUED>;

  const Roads& roads;
  const Cost* lengths;      // of the links to the neighbours
  Cost least_gain, closed;  // a road is closed if it is longer than this
  Ring<Value, Team> ring;
  // An array among the members would force them all into a GPU's local memory.
  Log& log;
  Queue& queue;
  // Sums a hash of every link made, less those cut: 0 when the tour is the same as at first.
  u32 difference = 0;
  int queued = 0;
  // Real sums keep closed roads apart, since those would swallow the others' digits.
  Cost closed_change = 0;

  GA_FN void run() {
    while (queued && log.count + 3 <= MOST_ARCS) {
      const int city = queue[--queued];
      for (int way = -1; way <= (Roads::SYMMETRIC ? 1 : -1); way += 2)
        if (improve(ring.next(city, -way), city, way)) break;
    }
    if constexpr (!IS_INTEGER<Cost>) log.change += closed_change;
  }

  GA_FN void reverse(Arc arc) {
    log.arcs.set(log.count++, arc);
    ring.reverse(arc);
  }

  // Notes that the link from `city` to `old` now goes to `now`.
  GA_FN void relink(int city, int old, int now) {
    Cost made = roads.distance(city, now), cut = roads.distance(city, old);
    if constexpr (!IS_INTEGER<Cost>) {
      if (made > closed) closed_change += made, made = 0;
      if (cut > closed) closed_change -= cut, cut = 0;
    }
    log.change += made - cut;
    difference += hash(city, now) - hash(city, old);
    enqueue(old);
    enqueue(city);
  }

 private:
  GA_FN static u32 hash(u32 from, u32 to) {
    const u32 a = (from + 1) * 0x9E3779B1u, b = (to + 1) * 0x9E3779B1u;
    return (a ^ a >> 15) * (b ^ b >> (Roads::SYMMETRIC ? 15 : 13));
  }

  GA_FN void enqueue(int city) {
    if (!queue.holds(Value(city), queued) && queued < MOST_QUEUED) queue.set(queued++, Value(city));
  }

  // Reverses the path from `first` to `last`, which `outside` precedes.
  GA_FN void reverse_path(int outside, int first, int last) {
    const int way = ring.next(outside, 1) == first ? 1 : -1;
    reverse(
        ring.shorter({ring.position[way > 0 ? first : last], ring.steps(first, last, way) + 1}));
  }

  // Exchanges two of the three blocks that begin at these cities: the shorter two.
  GA_FN void swap_blocks(int a, int b, int c) {
    Arc one{ring.position[a], ring.steps(a, b, 1)}, two{ring.position[b], ring.steps(b, c, 1)};
    const Arc three{ring.position[c], ring.steps(c, a, 1)};
    if (one.length > greater(two.length, three.length)) {
      one = two;
      two = three;
    } else if (two.length > three.length) {
      two = one;
      one = three;
    }
    reverse(one);
    reverse(two);
    reverse({one.begin, one.length + two.length});
  }

  enum Kind { NONE, TWO_OPT, TWO_STEPS, SWAPPED, BOTH_REVERSED };
  struct Exchange {
    Kind kind;
    int t3, t4, t5, t6;
  };

  GA_FN Exchange search(int t1, int t2, int way) const {
    const auto& distance = roads.distance;
    const Cost cut = distance(t2, t1);
    const int listed = roads.listed, after_t2 = ring.next(t2, way);
    for (int i = 0; i < listed; ++i) {
      const Cost g1 = cut - lengths[i64(t2) * listed + i];
      if (g1 <= 0) break;
      const int t3 = roads.neighbour(t2, i), span = ring.steps(t2, t3, way);
      if (t3 == t1 || (Roads::SYMMETRIC && t3 == after_t2)) continue;
      GA_UNROLL
      for (int side = Roads::SYMMETRIC ? -1 : 1; side <= 1; side += 2) {
        const int t4 = ring.next(t3, side * way);
        const Cost opened = g1 + distance(t4, t3);
        if (side < 0 && opened - distance(t4, t1) > least_gain) return {TWO_OPT, t3, t4, 0, 0};
        for (int j = 0; j < listed; ++j) {
          const Cost g2 = opened - lengths[i64(t4) * listed + j];
          if (g2 <= 0) break;
          const int t5 = roads.neighbour(t4, j), along = ring.steps(t2, t5, way);
          const auto closes = [&](int t6) {
            return g2 + distance(t6, t5) - distance(t6, t1) > least_gain;
          };
          if (side < 0) {
            const int t6 = ring.next(t5, along < span ? way : -way);
            if (closes(t6) && t5 != t3 && t5 != t1) return {TWO_STEPS, t3, t4, t5, t6};
          } else if (along < span) {
            const int ahead = ring.next(t5, way), behind = ring.next(t5, -way);
            if (closes(ahead)) return {SWAPPED, t3, t4, t5, ahead};
            if (Roads::SYMMETRIC && closes(behind) && along > 0)
              return {BOTH_REVERSED, t3, t4, t5, behind};
          }
        }
      }
    }
    return {NONE, 0, 0, 0, 0};
  }

  // Each lane takes one turn of the three loops above, and the first that finds an exchange wins.
  // The lists are sorted, so a turn that those loops skip fails here too.
  GA_FN Exchange search_together(int t1, int t2, int way) const {
    const auto& distance = roads.distance;
    const Cost cut = distance(t2, t1);
    const int listed = roads.listed, after_t2 = ring.next(t2, way);
    const int shift = bit_length(listed - 1), turns = listed * SIDES << shift;
    for (int first = 0; first < turns; first += Team::SIZE) {
      const int turn = lesser(first + Team::rank(), turns - 1);
      const int i = (turn >> shift) / SIDES, j = lesser(turn & ((1 << shift) - 1), listed - 1);
      const int side = Roads::SYMMETRIC && !(turn >> shift & 1) ? -1 : 1;
      const Cost g1 = cut - lengths[i64(t2) * listed + i];
      if (!Team::vote(g1 > 0)) break;
      const int t3 = roads.neighbour(t2, i), t4 = ring.next(t3, side * way);
      const int t5 = roads.neighbour(t4, j);
      const bool inside = ring.steps(t2, t5, way) < ring.steps(t2, t3, way);
      const int ahead = ring.next(t5, way), behind = ring.next(t5, -way);
      // All distances are asked for before any is needed, so that their loads overlap.
      const Cost opened = g1 + distance(t4, t3), closed = opened - distance(t4, t1);
      const Cost g2 = opened - lengths[i64(t4) * listed + j];
      const bool by_ahead = g2 + distance(ahead, t5) - distance(ahead, t1) > least_gain;
      const bool by_behind =
          Roads::SYMMETRIC && g2 + distance(behind, t5) - distance(behind, t1) > least_gain;
      Kind kind = NONE;
      if (side < 0 && (inside ? by_ahead : by_behind) && t5 != t3 && t5 != t1) kind = TWO_STEPS;
      if (side > 0 && inside && by_behind && t5 != t2) kind = BOTH_REVERSED;
      if (side > 0 && inside && by_ahead) kind = SWAPPED;
      if (g2 <= 0) kind = NONE;
      if (side < 0 && closed > least_gain) kind = TWO_OPT;
      if (g1 <= 0 || t3 == t1 || (Roads::SYMMETRIC && t3 == after_t2)) kind = NONE;
      if (const u32 finders = Team::vote(kind != NONE)) {
        const int t6 = inside && kind != BOTH_REVERSED ? ahead : behind;
        return Team::from(Team::first(finders), Exchange{kind, t3, t4, t5, t6});
      }
    }
    return {NONE, 0, 0, 0, 0};
  }

  GA_FN bool improve(int t1, int t2, int way) {
    Exchange found;
    if constexpr (Team::SIZE == 1)
      found = search(t1, t2, way);
    else
      found = search_together(t1, t2, way);
    if (found.kind == NONE) return false;
    const int t3 = found.t3, t4 = found.t4, t5 = found.t5, t6 = found.t6;
    if (found.kind == SWAPPED) {
      swap_blocks(way > 0 ? t2 : t1, way > 0 ? t6 : t3, way > 0 ? t4 : t5);
    } else {
      const bool both = found.kind == BOTH_REVERSED;
      reverse_path(t1, t2, both ? t6 : t4);
      if (found.kind != TWO_OPT) reverse_path(both ? t2 : t1, both ? t5 : t4, both ? t3 : t6);
    }
    if (found.kind != TWO_OPT) relink(t6, t5, t1);
    relink(t4, t3, found.kind == TWO_OPT ? t1 : t5);
    relink(t2, t1, t3);
    return true;
  }
};

}  // namespace ga
