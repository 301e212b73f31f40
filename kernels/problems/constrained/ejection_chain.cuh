#pragma once
#include "problems/constrained/ejection_search.cuh"
#include "space_moves/move.cuh"

namespace ga {

// An edit that is found when it is priced. Its changes then lie in the chain's cache.
template <class Value>
struct Ejection {
  static constexpr bool SPARSE = true;
  EjectionRule rule;
  u64 key;
  i64* found;  // a count, and then the assignments

  GA_FN Assignment<Value>* assignments() const {
    return reinterpret_cast<Assignment<Value>*>(found + 1);
  }

  template <class Model, class Chain>
  GA_FN f32 find(const Model& model, const Chain& chain, f32 threshold) const {
    using Search = EjectionSearch<Model, Chain>;
    typename Search::Log log;
    int kept;
    const f32 rise = Search(model, rule, chain, key, log).run(threshold, kept);
    if (Chain::Team::leads()) {
      *found = kept;
      for (int k = 0; k < kept; ++k) assignments()[k] = {log[k].variable, log[k].after};
    }
    return rise;
  }

  template <class State, class Visit>
  GA_FN void each_change(State, Visit visit) const {
    for (int k = 0; k < *found; ++k) visit(assignments()[k].variable, assignments()[k].value);
  }
};

template <class Value>
struct EjectionChain : Move<EjectionChain<Value>> {
  static constexpr int WORDS = 2, DRAWS = 2;
  static constexpr bool USES_TEAM = true;
  EjectionRule rule;
  int edit_at;

  template <class Chain>
  GA_FN Ejection<Value> edit(const Chain& chain, Column<u32> draws) const {
    return {rule, u64(draws[0]) << 32 | draws[1], chain.cache.first + edit_at};
  }
};

}  // namespace ga
