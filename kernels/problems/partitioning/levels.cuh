// Coarser and coarser copies of a graph, in memory that the caller provides. For a CPU.
#pragma once
#include "rng.cuh"

namespace ga {

// Hands out parts of one block. The caller sees to it that they fit.
struct Arena {
  u8 *next, *end;

  template <class T>
  GA_FN T* take(i64 count) {
    T* taken = reinterpret_cast<T*>(next);
    next += (count * sizeof(T) + 7) / 8 * 8;
    return taken;
  }
};

struct Arc {
  i32 head;
  f32 weight;
};

struct Level {
  // An upper bound on what a level takes for each vertex, and on its padding.
  static constexpr i64 BYTES_PER_VERTEX = 16, PADDING = 64;
  int size;
  const i32* starts;
  const Arc* arcs;
  const i32* masses;  // how many of the graph's own vertices each stands for
  // Bit 0 is a vertex's side. Vertices merge only if all their bits agree.
  u8* labels;
  i32* holders;  // for each vertex, the one that holds it on the next level

  GA_FN bool fits_again(const Arena& arena) const {
    return BYTES_PER_VERTEX * size + i64(sizeof(Arc)) * starts[size] + PADDING <
           arena.end - arena.next;
  }
};

// Groups each vertex with the neighbour to which it is most closely tied.
struct Coarsener {
  // Each has room for all of the graph's vertices.
  i32 *firsts, *nexts, *slots;
  f32* strengths;

  GA_FN Level coarser(Level& fine, int heaviest, SideStream& stream, Arena& arena) const {
    fine.holders = arena.take<i32>(fine.size);
    i32* masses = arena.take<i32>(fine.size);
    const int size = group(fine, masses, heaviest, stream);
    i32* starts = arena.take<i32>(size + 1);
    u8* labels = arena.take<u8>(size);
    Arc* arcs = arena.take<Arc>(0);
    int count = 0;
    for (int k = 0; k < size; ++k) slots[k] = -1;
    for (int k = 0; k < size; ++k) {
      starts[k] = count, labels[k] = fine.labels[firsts[k]];
      for (int member = firsts[k]; member >= 0; member = nexts[member]) {
        for (int arc = fine.starts[member]; arc < fine.starts[member + 1]; ++arc) {
          const int head = fine.holders[fine.arcs[arc].head];
          if (head == k) continue;
          if (slots[head] < starts[k]) arcs[slots[head] = count++] = {head, 0};
          arcs[slots[head]].weight += fine.arcs[arc].weight;
        }
      }
    }
    starts[size] = count;
    arena.take<Arc>(count);
    return {size, starts, arcs, masses, labels, nullptr};
  }

 private:
  // Fills `holders` and the groups' masses and lists, and gives their count.
  GA_FN int group(const Level& fine, i32* masses, int heaviest, SideStream& stream) const {
    for (int k = 0; k < fine.size; ++k) {
      fine.holders[k] = -1, strengths[k] = 0;
      for (int arc = fine.starts[k]; arc < fine.starts[k + 1]; ++arc)
        strengths[k] += fine.arcs[arc].weight;
    }
    int count = 0, loners[4] = {-1, -1, -1, -1};
    const auto join = [&](int vertex, int group) {
      fine.holders[vertex] = group, masses[group] += fine.masses[vertex];
      nexts[vertex] = firsts[group], firsts[group] = vertex;
    };
    for (int vertex = 0; vertex < fine.size; ++vertex) {
      if (fine.holders[vertex] >= 0) continue;
      int partner = closest(fine, masses, vertex, heaviest, u32(stream.next()));
      if (strengths[vertex] == 0) {  // these would never merge by their arcs
        int& loner = loners[fine.labels[vertex]];
        const bool fits = loner >= 0 && masses[fine.holders[loner]] <= heaviest / 4;
        partner = fits ? loner : -1, loner = fits ? -1 : vertex;
      }
      if (partner >= 0 && fine.holders[partner] >= 0) {
        join(vertex, fine.holders[partner]);
        continue;
      }
      masses[count] = 0, firsts[count] = -1;
      join(vertex, count);
      if (partner >= 0) join(partner, count);
      ++count;
    }
    return count;
  }

  // Or -1. An arc counts by its share of the other end's ties, and less if it leads to much mass.
  // Chance makes it count up to twice as much.
  GA_FN int closest(const Level& fine, const i32* masses, int vertex, int heaviest,
                    u32 noise) const {
    int best = -1;
    f32 highest = 0;
    for (int arc = fine.starts[vertex]; arc < fine.starts[vertex + 1]; ++arc) {
      const auto [head, weight] = fine.arcs[arc];
      const int holder = fine.holders[head];
      const int mass = fine.masses[vertex] + (holder < 0 ? fine.masses[head] : masses[holder]);
      noise = noise * 0x2C9277B5u + 1;
      const f32 tie = weight * weight / (strengths[head] * f32(mass));
      const bool may_merge = (mass <= heaviest) & (fine.labels[head] == fine.labels[vertex]);
      const f32 merit = may_merge ? tie * (1 + 0x1p-32f * f32(noise)) : 0;
      best = merit > highest ? head : best, highest = greater(merit, highest);
    }
    return best;
  }
};

}  // namespace ga
