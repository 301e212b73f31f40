#pragma once
#include "problems/problem.cuh"
#include "problems/routing/string_removal.cuh"
#include "space_moves/move.cuh"

namespace ga {

// An edit that is found when it is priced.
template <class Rule>
struct Reinsertion {
  static constexpr bool SPARSE = false;
  Rule rule;
  u64 key;
  bool weighs;
  RemovalLog* log;

  template <class Network, class Chain>
  GA_FN f64 find(const Network& network, const Chain& chain, f64 cost, f64 ceiling) const {
    using Step = StringRemoval<Network, Chain, Rule>;
    Step step{network, rule, chain, network.routes_of(chain), *log, {key}, weighs};
    const f64 allowance = f64(f32(ceiling - cost)) * network.scale;
    const i64 rise = step.run(i64(clamp(allowance, -0x1p61, 0x1p61)));
    const f64 price = cost + (rise == Step::REFUSED ? REFUSAL : f64(rise) / network.scale);
    Chain::Team::sync();
    if (Chain::Team::leads()) {
      if (weighs) step.weigh_absences();
      if (rise == Step::REFUSED || price > ceiling) {
        step.undo();
        log->count = 0;
      }
    }
    Chain::Team::sync();
    return price;
  }

  template <class Network, class Chain>
  GA_FN void keep(const Network& network, const Chain& chain) const {
    const auto held = network.routes_of(chain);
    const auto write = [&](int customer) {
      if (!customer) return;
      const auto& stop = held.stops[customer];
      chain.state[customer - 1] = !stop.slot ? -1 : stop.next == held.end() ? 0 : stop.next;
    };
    for (int k = 0; k < log->count; ++k) {
      const auto& entry = log->entries[k];
      write(entry.customer);
      write(entry.previous);
      write(entry.inserted_after);
    }
    held.close_empty_routes();
  }
};

template <class Rule>
struct RuinAndRecreate : Move<RuinAndRecreate<Rule>> {
  static constexpr int WORDS = 2, DRAWS = 3;
  static constexpr bool USES_TEAM = true;
  Rule rule;
  int log_at;
  int phase_bits;  // absences are weighed for 2^this steps, and then count alike for as many

  GA_FN void draw(Stream stream, i64 step, Column<u32> draws) const {
    Move<RuinAndRecreate>::draw(stream, step, draws);
    draws[2] = step >> phase_bits & 1;
  }

  template <class Chain>
  GA_FN Reinsertion<Rule> edit(const Chain& chain, Column<u32> draws) const {
    return {rule, u64(draws[0]) << 32 | draws[1], !draws[2],
            reinterpret_cast<RemovalLog*>(chain.cache.first + log_at)};
  }
};

}  // namespace ga
