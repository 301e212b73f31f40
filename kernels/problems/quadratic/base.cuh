// offset + sum of a[i] x[i] + sum over pairs of b[i][j] x[i] x[j], where x[i] is OFF or 1.
// The cache holds each variable's field, a[i] + sum of b[i][j] x[j], so a flip's price is one load.
#pragma once
#include "problems/problem.cuh"

namespace ga {

template <class Cost, int MOST>
struct PricedFlips : Changes<i8, MOST> {
  Cost rise;
};

// Both layouts hold a coupling times STEP, which is what a flip adds to a neighbour's field. That
// may wrap around in a narrow type, but every true field fits, so the sums come out right.
template <class Field_, class Cost, int OFF>
struct Quadratic : ProblemBase {
  using Field = Field_;
  static constexpr int OFF_VALUE = OFF, STEP = 1 - OFF;
  int size;
  Cost all_off_cost;
  const Field* all_off_fields;

  GA_FN static Cost rise(i8 value, Field field) { return Cost(value == 1 ? -STEP : STEP) * field; }

  template <class Chain>
  GA_FN Cost price(const Chain& chain, const Change<i8>& edit, Cost cost, Cost) const {
    return cost + rise(chain.state[edit.index], chain.cache[edit.index]);
  }
};

template <class Self, class Field, class Cost, int OFF>
struct QuadraticChain : Quadratic<Field, Cost, OFF> {
  static constexpr bool SPLITS_APPLY = true;

  // Starts from all variables off and turns the others on, so that the price comes with the fields.
  template <class Chain>
  GA_FN Cost prepare(const Chain& chain) const {
    Cost cost = this->all_off_cost;
    for (int k = 0; k < this->size; ++k) chain.cache[k] = this->all_off_fields[k];
    for (int k = 0; k < this->size; ++k) {
      if (chain.state[k] != 1) continue;
      cost += this->rise(OFF, chain.cache[k]);
      static_cast<const Self*>(this)->spread(Solo{}, chain.cache, k, true);
    }
    return cost;
  }

  using Quadratic<Field, Cost, OFF>::price;

  template <class Chain, int MOST>
  GA_FN Cost price(const Chain&, const PricedFlips<Cost, MOST>& edit, Cost cost, Cost) const {
    return cost + edit.rise;
  }

  // Each flip sees the fields as the earlier ones leave them.
  template <class Chain, int MOST>
  GA_FN Cost price(const Chain& chain, const Changes<i8, MOST>& edit, Cost cost, Cost) const {
    for (int c = 0; c < edit.count; ++c) {
      const int index = edit.changes[c].index;
      Field field = chain.cache[index];
      for (int earlier = 0; earlier < c; ++earlier) {
        const Field coupling =
            static_cast<const Self*>(this)->coupling(index, edit.changes[earlier].index);
        field += edit.changes[earlier].value == 1 ? coupling : -coupling;
      }
      cost += this->rise(chain.state[index], field);
    }
    return cost;
  }

  template <class Chain, class Edit>
  GA_FN void apply(const Chain& chain, const Edit& edit) const {
    using Team = typename Chain::Team;
    edit.each_change(chain.state, [&](int index, i8 value) {
      static_cast<const Self*>(this)->spread(Team{}, chain.cache, index, value == 1);
      Team::sync();
    });
    apply_together<Team>(edit, chain.state);
  }
};

template <class Field, class Cost, int OFF>
struct SparseQuadratic : QuadraticChain<SparseQuadratic<Field, Cost, OFF>, Field, Cost, OFF> {
  const i64* starts;
  const i32* neighbours;
  const Field* couplings;

  // For whole coefficients. It needs no cache.
  template <class Team>
  GA_FN Cost full_cost(Row<i8> state) const {
    Cost cost = 0;
    GA_SHARE(Team, k, 0, this->size) {
      if (state[k] != 1) continue;
      Field field = this->all_off_fields[k];
      for (i64 edge = starts[k]; edge < starts[k + 1]; ++edge)
        if (neighbours[edge] < k && state[neighbours[edge]] == 1) field += couplings[edge];
      cost += this->rise(OFF, field);
    }
    return this->all_off_cost + Team::sum(cost);
  }

  GA_FN Field coupling(int one, int other) const {
    for (i64 edge = starts[one]; edge < starts[one + 1]; ++edge)
      if (neighbours[edge] == other) return couplings[edge];
    return 0;
  }

  template <class Team>
  GA_FN void spread(Team, Row<Field> fields, int index, bool on) const {
    const Field sign = on ? 1 : -1;
    const i64 end = starts[index + 1];
    for (i64 edge = starts[index] + Team::rank(); edge < end; edge += Team::SIZE)
      fields[neighbours[edge]] += sign * couplings[edge];
  }

  // The same for the later variables alone.
  GA_FN void spread_ahead(Field* fields, int index, bool on) const {
    for (i64 edge = starts[index + 1]; edge-- > starts[index] && neighbours[edge] > index;)
      fields[neighbours[edge]] += (on ? 1 : -1) * couplings[edge];
  }
};

// A flip adds a whole row, which runs in SIMD over the variables of one chain.
template <class Field, class Cost, int OFF>
struct DenseQuadratic : QuadraticChain<DenseQuadratic<Field, Cost, OFF>, Field, Cost, OFF> {
  int padded_size;
  const Field* couplings;

  GA_FN Field coupling(i64 one, int other) const { return couplings[one * padded_size + other]; }

  template <class Team>
  GA_FN void spread(Team, Row<Field> fields, int index, bool on) const {
    const int count = padded_size & ~63;
    const Field* row = couplings + i64(index) * count;
    if (on) {
      GA_INDEPENDENT
      GA_SHARE(Team, k, 0, count) fields[k] += row[k];
    } else {
      GA_INDEPENDENT
      GA_SHARE(Team, k, 0, count) fields[k] -= row[k];
    }
  }

  GA_FN void spread_ahead(Field* fields, int index, bool on) const {
    for (int k = index + 1; k < this->size; ++k) fields[k] += (on ? 1 : -1) * coupling(index, k);
  }
};

}  // namespace ga
