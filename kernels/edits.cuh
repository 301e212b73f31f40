// What a move proposes. Problems price an edit without making it; only accepted ones are applied.
// A SPARSE edit touches few positions, which the journal can list.
#pragma once
#include "team.cuh"

namespace ga {

template <class Value>
struct Change {
  static constexpr bool SPARSE = true;
  int index;
  Value value;

  template <class State>
  GA_FN Value at(State state, int k) const {
    return k == index ? value : state[k];
  }
  template <class State, class Visit>
  GA_FN void each_change(State, Visit visit) const {
    visit(index, value);
  }
  template <class State>
  GA_FN void apply(State state) const {
    state[index] = value;
  }
};

// Changes at distinct positions.
template <class Value, int MOST>
struct Changes {
  static constexpr bool SPARSE = true;
  int count;
  Change<Value> changes[MOST];

  template <class State>
  GA_FN Value at(State state, int k) const {
    for (int c = 0; c < count; ++c)
      if (changes[c].index == k) return changes[c].value;
    return state[k];
  }
  template <class State, class Visit>
  GA_FN void each_change(State, Visit visit) const {
    for (int c = 0; c < count; ++c) visit(changes[c].index, changes[c].value);
  }
  template <class State>
  GA_FN void apply(State state) const {
    for (int c = 0; c < count; ++c) changes[c].apply(state);
  }
};

template <class State>
GA_FN void swap_entries(State state, int a, int b) {
  const auto held = state[a];
  state[a] = state[b];
  state[b] = held;
}

// Exchanges two positions, in either order.
struct Transposition {
  static constexpr bool SPARSE = true;
  int a, b;

  GA_FN int first() const { return lesser(a, b); }
  template <class State>
  GA_FN auto at(State state, int k) const {
    return state[k == a ? b : k == b ? a : k];
  }
  template <class State, class Visit>
  GA_FN void each_change(State state, Visit visit) const {
    visit(a, state[b]);
    visit(b, state[a]);
  }
  template <class State>
  GA_FN void apply(State state) const {
    swap_entries(state, a, b);
  }
};

// Reverses positions [begin, end).
struct Mirror {
  static constexpr bool SPARSE = false;
  int begin, end;

  GA_FN int first() const { return begin; }
  template <class State>
  GA_FN auto at(State state, int k) const {
    return state[k >= begin && k < end ? begin + end - 1 - k : k];
  }
  template <class State, class Visit>
  GA_FN void each_change(State state, Visit visit) const {
    for (int k = begin; k < end; ++k) visit(k, state[begin + end - 1 - k]);
  }
  template <class State>
  GA_FN void apply(State state) const {
    for (int a = begin, b = end - 1; a < b; ++a, --b) swap_entries(state, a, b);
  }
};

// Exchanges the neighbouring blocks [begin, middle) and [middle, end). Neither is empty.
struct Rotation {
  static constexpr bool SPARSE = false;
  int begin, middle, end;

  GA_FN int first() const { return begin; }
  template <class State>
  GA_FN auto at(State state, int k) const {
    if (k < begin || k >= end) return state[k];
    const int source = k + middle - begin;
    return state[source < end ? source : source - (end - begin)];
  }
  template <class State, class Visit>
  GA_FN void each_change(State state, Visit visit) const {
    for (int k = begin; k < end; ++k) visit(k, at(state, k));
  }
  template <class State>
  GA_FN void apply(State state) const {
    if (middle - begin == 1) {
      const auto held = state[begin];
      for (int k = begin; k < end - 1; ++k) state[k] = state[k + 1];
      state[end - 1] = held;
    } else if (end - middle == 1) {
      const auto held = state[middle];
      for (int k = middle; k > begin; --k) state[k] = state[k - 1];
      state[begin] = held;
    } else {
      Mirror{begin, middle}.apply(state);
      Mirror{middle, end}.apply(state);
      Mirror{begin, end}.apply(state);
    }
  }
};

// A whole new state, of which nothing is known.
template <class Value>
struct Rewrite {
  static constexpr bool SPARSE = false;
  Row<Value> proposal;
  int size;

  template <class State>
  GA_FN Value at(State, int k) const {
    return proposal[k];
  }
  template <class State, class Visit>
  GA_FN void each_change(State state, Visit visit) const {
    for (int k = 0; k < size; ++k)
      if (proposal[k] != state[k]) visit(k, proposal[k]);
  }
  template <class State>
  GA_FN void apply(State state) const {
    for (int k = 0; k < size; ++k) state[k] = proposal[k];
  }
  GA_FN void exchange(Row<Value> state) const {
    for (int k = 0; k < size; ++k) {
      const Value held = state[k];
      state[k] = proposal[k];
      proposal[k] = held;
    }
  }
};

template <class Edit>
constexpr bool IS_REWRITE = false;
template <class Value>
constexpr bool IS_REWRITE<Rewrite<Value>> = true;

// As `edit.apply`, for a team.
template <class Team, class Edit, class State>
GA_FN void apply_together(const Edit& edit, State state) {
  if (Team::leads()) edit.apply(state);
}

template <class Team, class State>
GA_FN void apply_together(const Mirror& edit, State state) {
  if constexpr (Team::SIZE == 1) {
    edit.apply(state);
  } else {
    GA_SHARE(Team, k, edit.begin, (edit.begin + edit.end) / 2)
      swap_entries(state, k, edit.begin + edit.end - 1 - k);
  }
}

template <class Team, class State>
GA_FN void apply_together(const Rotation& edit, State state) {
  if constexpr (Team::SIZE == 1) {
    edit.apply(state);
  } else if (edit.end - edit.begin <= Team::SIZE) {
    const int k = edit.begin + Team::rank();
    const auto value = edit.at(state, lesser(k, edit.end - 1));
    Team::sync();
    if (k < edit.end) state[k] = value;
  } else {
    apply_together<Team>(Mirror{edit.begin, edit.middle}, state);
    apply_together<Team>(Mirror{edit.middle, edit.end}, state);
    Team::sync();
    apply_together<Team>(Mirror{edit.begin, edit.end}, state);
  }
}

// A state as it would read after an edit, for pricing in full.
template <class State, class Edit>
struct Edited {
  State state;
  const Edit& edit;
  GA_FN auto operator[](int k) const { return edit.at(state, k); }
};

template <class State, class Edit>
GA_FN Edited<State, Edit> edited(State state, const Edit& edit) {
  return {state, edit};
}

}  // namespace ga
