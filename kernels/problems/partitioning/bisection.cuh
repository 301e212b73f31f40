// The cut plus a penalty on imbalance. The cache holds what each vertex's flip would add to the
// cut, then the cut, then how many more vertices are on side 1 than on side 0.
#pragma once
#include "problems/lazy_energy.cuh"
#include "problems/problem.cuh"

namespace ga {

template <class Weight, class Real, bool SUITS_LAZY>
struct Bisection : ProblemBase {
  static constexpr bool LAZY = SUITS_LAZY && ON_DEVICE;
  using Energy = Either<LAZY, LazyEnergy, Real>;
  using Cost = Energy;
  static constexpr bool RELAXED = true, SPLITS_APPLY = true;
  int size;
  Real imbalance;
  const i64* starts;
  const i32* neighbours;
  const Weight* weights;

  GA_FN Cost energy(Weight cut, Weight lead) const {
    if constexpr (LAZY)
      return {cut, imbalance, i64(lead) * lead};
    else
      return cut + imbalance * (Real(lead) * lead);
  }

  template <class Chain>
  GA_FN Cost prepare(const Chain& chain) const {
    Weight cut = 0, lead = 0;
    for (int vertex = 0; vertex < size; ++vertex) {
      Weight inner = 0, outer = 0;
      for (i64 edge = starts[vertex]; edge < starts[vertex + 1]; ++edge, stay_scalar()) {
        const Weight across = weights[edge] * (chain.state[neighbours[edge]] ^ chain.state[vertex]);
        outer += across;
        inner += weights[edge] - across;
      }
      chain.cache[vertex] = inner - outer;
      cut += outer * chain.state[vertex];
      lead += 2 * chain.state[vertex] - 1;
    }
    chain.cache[size] = cut;
    chain.cache[size + 1] = lead;
    return energy(cut, lead);
  }

  template <class Chain>
  GA_FN Cost price(const Chain& chain, const Change<i8>& edit, Cost, Cost) const {
    return energy(chain.cache[size] + chain.cache[edit.index],
                  chain.cache[size + 1] + (4 * edit.value - 2));
  }

  template <class Chain>
  GA_FN void apply(const Chain& chain, const Change<i8>& edit) const {
    const int vertex = edit.index, side = edit.value;
    using Team = typename Chain::Team;
    if (Team::leads()) {
      edit.apply(chain.state);
      chain.cache[size] += chain.cache[vertex];
      chain.cache[size + 1] += 4 * side - 2;
      chain.cache[vertex] = -chain.cache[vertex];
    }
    const i64 end = starts[vertex + 1];
    for (i64 edge = starts[vertex] + Team::rank(); edge < end; edge += Team::SIZE) {
      const int other = neighbours[edge];
      chain.cache[other] += weights[edge] * (2 - 4 * (chain.state[other] ^ side));
    }
  }

  template <class Chain, int MOST>
  GA_FN Cost price(const Chain& chain, const Changes<i8, MOST>& edit, Cost, Cost) const {
    Weight cut = chain.cache[size], lead = chain.cache[size + 1];
    for (int c = 0; c < edit.count; ++c) {
      const int vertex = edit.changes[c].index, side = edit.changes[c].value;
      cut += chain.cache[vertex];
      lead += 4 * side - 2;
      // An edge between two vertices that both flip stays as it was.
      for (int earlier = 0; earlier < c; ++earlier)
        for (i64 edge = starts[vertex]; edge < starts[vertex + 1]; ++edge)
          if (neighbours[edge] == edit.changes[earlier].index)
            cut += weights[edge] * (edit.changes[earlier].value == side ? -2 : 2);
    }
    return energy(cut, lead);
  }

  template <class Chain, int MOST>
  GA_FN void apply(const Chain& chain, const Changes<i8, MOST>& edit) const {
    for (int c = 0; c < edit.count; ++c) {
      apply(chain, edit.changes[c]);
      Chain::Team::sync();
    }
  }

  template <class Chain>
  GA_FN bool admits(const Chain& chain) const {
    return magnitude(chain.cache[size + 1]) <= 1;
  }

  template <class Chain>
  GA_FN Cost true_cost(const Chain& chain) const {
    if constexpr (LAZY)
      return {chain.cache[size], 0, 0};
    else
      return chain.cache[size];
  }
};

}  // namespace ga
