// The length of a fleet's routes. A state holds each customer's next stop: a customer, 0 for the
// end of the route, or -1 if the customer is left out. No route ever breaks a limit.
#pragma once
#include "problems/problem.cuh"
#include "problems/routing/routes.cuh"

namespace ga {

template <class Units_, class Lengths, class Times, Timing TIMING_, bool MISSES_ROADS_>
struct VehicleRouting : ProblemBase {
  using Units = Units_;
  static constexpr Timing TIMING = TIMING_;
  static constexpr bool MISSES_ROADS = MISSES_ROADS_;
  static constexpr bool RELAXED = true, REPRICES = true, SPLITS_APPLY = true;
  template <class Edit>
  static constexpr bool SPLITS_PRICE = true;

  struct Window {
    Units ready, due, service;
  };

  int customers, vehicles;
  Units capacity, max_duration;
  Units no_road;   // the length that stands for a missing road
  f64 scale, fee;  // the units in a length of 1, and the cost of leaving a customer out
  Lengths length;
  Times times;
  const Units* demands;
  const Units* windows;
  int stops_at, routes_at, clocks_at, shifts_at;  // in the cache

  GA_FN Window window(int stop) const {
    return {windows[3 * stop], windows[3 * stop + 1], windows[3 * stop + 2]};
  }

  // The time for a leg of a known length.
  GA_FN Units drive(int from, int to, Units its_length) const {
    if constexpr (IS_SAME<Times, SameLegs>)
      return its_length;
    else
      return times(from, to);
  }
  GA_FN Units drive_into(int to, int from, Units its_length) const {
    if constexpr (IS_SAME<Times, SameLegs>)
      return its_length;
    else
      return times.into(to, from);
  }

  template <class Chain>
  GA_FN Routes<VehicleRouting> routes_of(const Chain& chain) const {
    using Held = Routes<VehicleRouting>;
    i64* cache = chain.cache.first;
    return {*this,
            *reinterpret_cast<RouteTotals*>(cache),
            reinterpret_cast<typename Held::Stop*>(cache + stops_at),
            reinterpret_cast<typename Held::Route*>(cache + routes_at),
            reinterpret_cast<typename Held::Clock*>(cache + clocks_at),
            reinterpret_cast<typename Held::Shift*>(cache + shifts_at)};
  }

  template <class Chain>
  GA_FN f64 prepare(const Chain& chain) const {
    const auto held = routes_of(chain);
    held.clear();
    for (int customer = 1; customer <= customers; ++customer)
      if (const int next = chain.state[customer - 1]; next > 0)
        held.stops[next].previous = customer;
    for (int first = 1; first <= customers; ++first) {
      if (chain.state[first - 1] < 0 || held.stops[first].previous) continue;
      const int slot = held.open_route();
      for (int stop = first, previous = 0; stop; previous = stop, stop = chain.state[stop - 1])
        held.insert(stop, slot, previous);
      held.retime(slot);
    }
    return energy(chain);
  }

  template <class Chain>
  GA_FN f64 energy(const Chain& chain) const {
    const RouteTotals& totals = routes_of(chain).totals;
    return f64(totals.length) / scale + fee * totals.left;
  }

  template <class Chain>
  GA_FN f64 true_cost(const Chain& chain) const {
    return energy(chain);
  }

  template <class Chain, class Edit>
  GA_FN f64 lower_bound(const Chain&, const Edit&, f64) const {
    return -highest<f64>();
  }

  // The move changes the cache as it finds its edit, and puts it back unless the edit passes.
  template <class Chain, class Edit>
  GA_FN f64 price(const Chain& chain, const Edit& edit, f64 cost, f64 ceiling) const {
    return edit.find(*this, chain, cost, ceiling);
  }

  template <class Chain, class Edit>
  GA_FN void apply(const Chain& chain, const Edit& edit) const {
    if (Chain::Team::leads()) edit.keep(*this, chain);
  }
};

}  // namespace ga
