// The chains' memory, and the lazy record of each chain's best state.
//
// A chain whose cost equals its best cost is standing on its best state, so nothing is copied
// until it is about to step uphill. The journal lists the positions written since the last copy.
#pragma once
#include "team.cuh"

namespace ga {

template <class Value, class Cache, class Team_ = Solo>
struct Chain {
  using Team = Team_;
  int number;
  Row<Value> state, best;
  Row<Cache> cache;  // the problem's own
  Row<f32> scales;   // the move's own
  Row<u32> journal;
  // For users' functions: a whole proposal; and room for a list of positions, then a fault's code.
  Row<Value> proposal;
  Row<i32> indices;

  template <class Other>
  GA_FN Chain<Value, Cache, Other> with_team() const {
    return {number, state, best, cache, scales, journal, proposal, indices};
  }
};

template <class Value_, class Cost_, class Cache, class Real>
struct Chains {
  using Value = Value_;
  using Cost = Cost_;

  int count, size, cache_size, scale_size, journal_size, proposal_size, index_size;
  int lasting_cache_size;  // the rest of the cache is scratch
  // Rows, one for each chain, interleaved in tiles.
  Value* states;
  Value* best_states;
  Cache* caches;
  f32* scales;
  u32* journals;
  Value* proposals;
  i32* indices;
  u32* workspaces;  // the launch shape's own
  // Scalars, of shape [entries][count].
  Cost* costs;
  Cost* best_costs;
  u32* streams;
  u32* acceptances;
  u32* journal_lengths;
  Real* memories;  // the schedule's own

  template <class T>
  GA_FN static Row<T> row(T* rows, int row_size, int chain) {
    const int place = chain & (TILE - 1);
    return {rows + i64(chain - place) * row_size + place};
  }

  GA_FN Chain<Value, Cache> operator[](int chain) const {
    return {chain,
            row(states, size, chain),
            row(best_states, size, chain),
            row(caches, cache_size, chain),
            row(scales, scale_size, chain),
            row(journals, journal_size, chain),
            row(proposals, proposal_size, chain),
            row(indices, index_size, chain)};
  }

  // A journal that is full no longer lists every write.
  GA_FN u32 full_journal() const { return journal_size; }

  template <class Team, class Edit>
  GA_FN void note(const Chain<Value, Cache, Team>& chain, const Edit& edit, u32& length) const {
    if (journal_size == 0) return;
    if constexpr (Edit::SPARSE) {
      edit.each_change(chain.state, [&](int index, Value) {
        const u32 slot = lesser<u32>(length, journal_size - 1);
        if (Team::leads()) chain.journal[slot] = index;
        length = slot + 1;
      });
    } else {
      length = full_journal();
    }
  }

  template <class Team>
  GA_FN void save_best(const Chain<Value, Cache, Team>& chain, u32& length) const {
    if (length == full_journal()) {
      copy_row<Team>(chain.best, chain.state, size);
    } else {
      GA_SHARE(Team, entry, 0, int(length))
        chain.best[chain.journal[entry]] = chain.state[chain.journal[entry]];
    }
    length = 0;
  }
};

}  // namespace ga
