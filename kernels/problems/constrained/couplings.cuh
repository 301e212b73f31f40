// The quadratic part of a model's objective, as the Hessian that its gradient follows.
#pragma once
#include "team.cuh"

namespace ga {

template <class Field>
struct Couplings {
  // The length of a row if the matrix is dense, or else 0.
  int dense_size;
  const i32* starts;
  const i32* neighbours;  // ascending
  const Field* values;
  const Field* squares;  // half the diagonal

  GA_FN Field between(int one, int other) const {
    if (dense_size) return values[i64(one) * dense_size + other];
    int first = starts[one], count = starts[one + 1] - first;
    for (; count > 1; count -= count / 2)
      first += neighbours[first + count / 2] <= other ? count / 2 : 0;
    return count && neighbours[first] == other ? values[first] : 0;
  }

  template <class Team>
  GA_FN void spread(Field* gradient, int variable, Field step) const {
    if (const int size = dense_size) {
      const Field* row = values + i64(variable) * size;
      GA_INDEPENDENT
      GA_SHARE(Team, k, 0, size) gradient[k] += step * row[k];
    } else {
      const int end = starts[variable + 1];
      GA_SHARE(Team, k, starts[variable], end) gradient[neighbours[k]] += step * values[k];
    }
  }
};

}  // namespace ga
