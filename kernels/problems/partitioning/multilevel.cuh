// Bisects a graph from coarse to fine, and anneals the border at each level. It runs on a CPU, and
// only gives starts, so its sums need not be exact. See
// gpuanneal/problems/partitioning/multilevel.py.
#pragma once
#include "problems/partitioning/levels.cuh"

namespace ga {

// Anneals the vertices that have a neighbour on the other side, or none at all.
struct Border {
  // Each has room for all of the graph's vertices.
  i32 *members, *journal;
  u8 *is_member, *is_journalled, *best_sides;
  Level level;
  int count, journal_length;
  f64 cut;
  i64 lead;  // the mass of side 1, less that of side 0

  GA_FN void enter(const Level& to) {
    level = to, count = journal_length = 0, cut = 0, lead = 0;
    for (int vertex = 0; vertex < level.size; ++vertex) {
      const Ties ties = ties_of(vertex);
      cut += ties.across / 2, lead += sign_of(vertex) * level.masses[vertex];
      is_journalled[vertex] = 0, members[count] = vertex;
      count += is_member[vertex] = ties.may_cross();
    }
  }

  // Ends on the best state that it met. With `exactly`, only balanced ones count.
  GA_FN void anneal(f32 hottest, f32 coldest, f64 fee, int sweeps, bool exactly,
                    SideStream& stream) {
    const auto energy = [&] { return cut + fee * f64(lead) * f64(lead); };
    f64 least = energy();
    keep();
    for (int sweep = 0; sweep < sweeps; ++sweep) {
      const f32 temperature = hottest + (coldest - hottest) * sweep / sweeps;
      for (int slot = 0; slot < count;) {
        const int vertex = members[slot];
        const Ties ties = ties_of(vertex);
        if (!ties.may_cross()) {
          is_member[vertex] = 0, members[slot] = members[--count];
          continue;
        }
        ++slot;
        const f64 after = f64(lead - 2 * sign_of(vertex) * level.masses[vertex]);
        const f64 rise = ties.rise() + fee * (after * after - f64(lead) * f64(lead));
        if (rise > 0 && rise > temperature * exponential(u32(stream.next()))) continue;
        flip(vertex);
        if (energy() <= least && !(exactly && magnitude(lead) > 1)) least = energy(), keep();
      }
    }
    // Flipping back adds nothing to the journal.
    for (int entry = 0; entry < journal_length; ++entry)
      if (level.labels[journal[entry]] != best_sides[journal[entry]]) flip(journal[entry]);
  }

  // For the graph itself, whose masses are 1. Each pass allows a rise of `step` more.
  GA_FN void balance(f32 step) {
    int next = 0;
    for (f32 allowed = 0; magnitude(lead) > 1; allowed += greater(step, allowed / 4)) {
      bool has_border = false;
      for (int slot = 0; slot < count && magnitude(lead) > 1; ++slot) {
        if (sign_of(members[slot]) * lead < 0) continue;
        has_border = true;
        if (ties_of(members[slot]).rise() <= allowed) flip(members[slot]);
      }
      if (has_border) continue;
      while (sign_of(next) * lead < 0) ++next;
      flip(next);
    }
  }

 private:
  struct Ties {
    f32 all, across;
    GA_FN f32 rise() const { return all - 2 * across; }
    GA_FN bool may_cross() const { return across > 0 || all == 0; }
  };

  GA_FN int sign_of(int vertex) const { return 2 * (level.labels[vertex] & 1) - 1; }

  GA_FN Ties ties_of(int vertex) const {
    Ties ties{0, 0};
    for (int arc = level.starts[vertex]; arc < level.starts[vertex + 1]; ++arc) {
      const auto [head, weight] = level.arcs[arc];
      ties.all += weight, ties.across += weight * ((level.labels[head] ^ level.labels[vertex]) & 1);
    }
    return ties;
  }

  GA_FN void flip(int vertex) {
    if (!is_journalled[vertex]) {
      is_journalled[vertex] = 1, journal[journal_length++] = vertex;
      best_sides[vertex] = level.labels[vertex];
    }
    cut += ties_of(vertex).rise(), lead -= 2 * sign_of(vertex) * level.masses[vertex];
    level.labels[vertex] ^= 1;
    enlist(vertex);
    for (int arc = level.starts[vertex]; arc < level.starts[vertex + 1]; ++arc)
      enlist(level.arcs[arc].head);
  }

  GA_FN void enlist(int vertex) {
    members[count] = vertex, count += !is_member[vertex], is_member[vertex] = 1;
  }

  // Makes the present state the best.
  GA_FN void keep() {
    while (journal_length) is_journalled[journal[--journal_length]] = 0;
  }
};

struct Multilevel {
  static constexpr int MOST_LEVELS = 40, COARSEST = 200;
  // A large graph whose coarsest level keeps this share of its weight is nearly all border, so
  // annealing would be slow and in vain. Its cut is given as infinite, and its row is no split.
  static constexpr int LARGE = 4000;
  static constexpr f64 MOST_KEPT = 0.3;
  // A level is cooled between these multiples of its typical tie. A fresh split starts at 1.
  static constexpr f32 HOT = 0.4f, COLD = 0.05f;
  // In those ties, the fee for the square of a lead of one typical vertex. It rises on a small
  // level, so that putting all on one side never pays.
  static constexpr f64 FEE = 0.001, FEE_FOR_ALL = 2;
  struct {
    int count;
  } chains;
  int size, sweeps;
  const i32* starts;
  const i32* arcs;  // each an `Arc`: the head, and the bits of the weight
  const i32* masses;
  // A row for each chain. It holds a split in bit 0, and another in bit 1, whose borders no
  // coarsening may cross; or all zeros, to start afresh. It ends as a balanced split.
  u8* labels;
  const u64* seeds;
  f64* cuts;
  i64 room;
  u8* workspaces;

  GA_FN void run(int first, int count) const {
    for (i64 chain = first; chain < first + count; ++chain)
      bisect(chain, {workspaces + chain * room, workspaces + (chain + 1) * room});
  }

 private:
  GA_FN void bisect(i64 chain, Arena arena) const {
    SideStream stream{seeds[chain]};
    const auto ints = [&] { return arena.take<i32>(size + 1); };
    const auto bytes = [&] { return arena.take<u8>(size); };
    const Coarsener coarsener{ints(), ints(), ints(), arena.take<f32>(size)};
    Border border{coarsener.firsts, coarsener.nexts, bytes(), bytes(), bytes()};

    Level levels[MOST_LEVELS] = {
        {size, starts, reinterpret_cast<const Arc*>(arcs), masses, labels + chain * size}};
    bool is_fresh = true;
    for (int k = 0; k < size; ++k) is_fresh &= !levels[0].labels[k];
    int top = 0;
    while (levels[top].size > COARSEST && top + 1 < MOST_LEVELS && levels[top].fits_again(arena)) {
      levels[top + 1] = coarsener.coarser(levels[top], 1 + 3 * (size / COARSEST), stream, arena);
      if (++top, levels[top].size > 0.9 * levels[top - 1].size) break;
    }
    if (size > LARGE && weight_of(levels[top]) > MOST_KEPT * weight_of(levels[0])) {
      cuts[chain] = highest<f64>();
      return;
    }
    for (int k = 0; is_fresh && k < levels[top].size; ++k)
      levels[top].labels[k] = stream.next() & 1;

    for (int depth = top; depth >= 0; --depth) {
      const Level& level = levels[depth];
      for (int k = 0; depth < top && k < level.size; ++k)
        level.labels[k] = levels[depth + 1].labels[level.holders[k]];
      border.enter(level);
      const f32 unit = typical_tie(level);
      const f64 mass = f64(size) / level.size,
                fee = (FEE + FEE_FOR_ALL / level.size) * unit / (mass * mass);
      const f32 hottest = unit * (depth == top && is_fresh ? 1 : HOT);
      border.anneal(hottest, COLD * unit, fee, sweeps, false, stream);
      if (depth) continue;
      border.balance(COLD * unit);
      border.anneal(hottest, COLD * unit, fee, sweeps, true, stream);
    }
    for (int k = 0; k < size; ++k) levels[0].labels[k] &= 1;
    cuts[chain] = border.cut;
  }

  GA_FN static f64 weight_of(const Level& level) {
    f64 sum = 0;
    for (int arc = 0; arc < level.starts[level.size]; ++arc) sum += level.arcs[arc].weight;
    return sum;
  }

  // The mean over some vertices of the root of the sum of their squared weights.
  GA_FN static f32 typical_tie(const Level& level) {
    f32 sum = 0, count = 0;
    for (int vertex = 0; vertex < level.size; vertex += 1 + level.size / 1024) {
      f32 squares = 0;
      for (int arc = level.starts[vertex]; arc < level.starts[vertex + 1]; ++arc)
        squares += level.arcs[arc].weight * level.arcs[arc].weight;
      sum += square_root(squares), count += squares > 0;
    }
    return count ? sum / count : 1;
  }
};

}  // namespace ga
