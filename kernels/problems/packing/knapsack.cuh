// Minus the value, plus a fee for weight that is a little steeper over the capacity than under it.
// The cache holds the load's value and weight, in whole units.
#pragma once
#include "problems/deforming.cuh"
#include "problems/lazy_energy.cuh"
#include "problems/problem.cuh"

namespace ga {

template <class Real, bool SUITS_LAZY>
struct Knapsack : ProblemBase {
  static constexpr bool LAZY = SUITS_LAZY && ON_DEVICE;  // the fineness is then 1
  using Energy = Either<LAZY, LazyEnergy, Real>;
  using Cost = Energy;
  static constexpr bool RELAXED = true;
  enum { VALUE, WEIGHT };
  int size;
  i64 capacity;
  Real fineness, slope_over, slope_under;
  const i64* values;
  const i64* weights;
  const f32* depths;

  struct Load {
    i64 value, weight;
  };

  GA_FN Cost energy(Load load) const {
    if constexpr (LAZY) {
      const i64 excess = load.weight - capacity;
      return {-load.value, excess > 0 ? slope_over : slope_under, excess};
    } else {
      const Real excess = Real(load.weight - capacity);
      return (excess * (excess > 0 ? slope_over : slope_under) - Real(load.value)) / fineness;
    }
  }

  template <class Chain, class Edit>
  GA_FN Load after(const Chain& chain, const Edit& edit) const {
    Load load{chain.cache[VALUE], chain.cache[WEIGHT]};
    edit.each_change(chain.state, [&](int item, int taken) {
      load.value += values[item] * (taken - chain.state[item]);
      load.weight += weights[item] * (taken - chain.state[item]);
    });
    return load;
  }

  template <class Chain>
  GA_FN Cost prepare(const Chain& chain) const {
    Load load{0, 0};
    for (int item = 0; item < size; ++item) {
      load.value += values[item] * chain.state[item];
      load.weight += weights[item] * chain.state[item];
    }
    chain.cache[VALUE] = load.value;
    chain.cache[WEIGHT] = load.weight;
    return energy(load);
  }

  template <class Chain, class Edit>
  GA_FN Cost price(const Chain& chain, const Edit& edit, Cost, Cost) const {
    return energy(after(chain, edit));
  }

  template <class Chain, class Edit>
  GA_FN void apply(const Chain& chain, const Edit& edit) const {
    const Load load = after(chain, edit);
    chain.cache[VALUE] = load.value;
    chain.cache[WEIGHT] = load.weight;
    edit.apply(chain.state);
  }

  // Only the sign counts.
  template <class Chain, class Edit>
  GA_FN f64 deformed_change(const Chain& chain, const Edit& edit, f32 reformed) const {
    const i64 excess = greater(chain.cache[WEIGHT] - capacity, 0ll);
    const i64 new_excess = greater(after(chain, edit).weight - capacity, 0ll);
    if (excess || new_excess) return f64(new_excess - excess);
    i64 loss = 0;
    edit.each_change(chain.state, [&](int item, int taken) {
      loss += shrunk(depths[item], reformed) * (chain.state[item] - taken);
    });
    return f64(loss);
  }

  template <class Chain>
  GA_FN bool admits(const Chain& chain) const {
    return chain.cache[WEIGHT] <= capacity;
  }

  template <class Chain>
  GA_FN Cost true_cost(const Chain& chain) const {
    if constexpr (LAZY)
      return {-chain.cache[VALUE], 0, 0};
    else
      return Real(-chain.cache[VALUE]) / fineness;
  }
};

}  // namespace ga
