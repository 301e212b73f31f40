// Finds two accesses to a byte, by threads of one block, that conflict with no barrier between.
#pragma once
#include <array>
#include <deque>
#include <memory>
#include <unordered_map>

#include "machine.h"

enum Access { kRead, kWrite, kUpdate };

class Races {
 public:
  // What one instruction does at one address.
  struct Touch {
    const Warp& warp;
    Lanes lanes;
    Access access;
    u32 line;
    bool in_shared;
    u64 address;
    bool repeats_value = false;  // then it may race with another write
  };

  void start_block(u32 warps) {
    if (pages_.size() > kMostPagesKept) *this = Races();
    clocks_.resize(warps);
    order_block();
  }

  void order_block() { block_time_ = ++now_; }

  void order_team(const Warp& warp, Lanes team) {
    Clock& clock = clocks_[warp.index];
    ++now_;
    if (team == warp.lanes) {
      clock.time = now_;
      return;
    }
    clock.time_of_parts = now_;
    // What one lane has seen, all the team now sees.
    Times seen{};
    each_lane(team, [&](u32 lane) {
      for (u32 k = 0; k < kWarpSize; ++k) seen[k] = std::max(seen[k], clock.seen[lane][k]);
      seen[lane] = now_;
    });
    each_lane(team, [&](u32 lane) { clock.seen[lane] = seen; });
  }

  void record(const Touch& touch, u32 size) {
    Cell* word = &word_at(touch.address);
    for (const Cell* end = word + (size + 3) / 4; word < end; ++word) {
      if (size < 4 && !word->bytes) {
        word->bytes = split_words_.emplace_back(std::array{*word, *word, *word, *word}).data();
      }
      if (!word->bytes) {
        record(touch, *word);
        continue;
      }
      Cell* bytes = word->bytes + touch.address % 4;
      for (u32 k = 0; k < std::min(size, 4u); ++k) record(touch, bytes[k]);
    }
  }

 private:
  static constexpr u32 kPageWords = 64, kRecentPages = 1024, kMostPagesKept = 1 << 13;

  // The latest accesses of one kind: by lanes of one warp, and perhaps by a thread of another.
  struct Visit {
    u32 time;
    Lanes lanes, latest_lanes;
    u32 latest_line, earlier_line;
    u16 warp, stranger;
    u32 stranger_line;  // 0 for none

    u32 line_of(u32 lane) const { return latest_lanes & only(lane) ? latest_line : earlier_line; }
    u32 latest_thread() const { return warp * kWarpSize + first(latest_lanes); }
  };

  // Stands for a word, until something touches only a part of it.
  struct Cell {
    Visit visits[3];
    Cell* bytes;
  };

  using Page = std::array<Cell, kPageWords>;
  using Times = std::array<u32, kWarpSize>;

  // A lane has seen all that its warp did before `time`, and that lane k did before
  // `seen[lane][k]`.
  struct Clock {
    u32 time, time_of_parts;
    Times seen[kWarpSize];
  };

  Cell& word_at(u64 address) {
    const u64 number = address / 4 / kPageWords;
    auto& [known, page] = recent_[number % kRecentPages];
    if (known != number) {
      auto& kept = pages_[known = number];
      if (!kept) kept = std::make_unique<Page>();
      page = kept.get();
    }
    return (*page)[address / 4 % kPageWords];
  }

  void record(const Touch& touch, Cell& cell) {
    for (Access earlier : {kRead, kWrite, kUpdate}) {
      const bool conflicts = earlier != touch.access || (earlier == kWrite && !touch.repeats_value);
      if (conflicts && cell.visits[earlier].time >= block_time_) {
        check(touch, cell.visits[earlier], earlier);
      }
    }
    remember(touch, cell.visits[touch.access]);
  }

  // The lanes of a visit by the same warp that no barrier separates from `lane`.
  Lanes unordered(const Visit& visit, u32 lane) const {
    const Clock& clock = clocks_[visit.warp];
    const Lanes others = visit.lanes & ~only(lane);
    if (!others || visit.time < clock.time) return 0;
    if (visit.time >= clock.time_of_parts) return others;
    return others & lanes_where([&](u32 k) { return clock.seen[lane][k] <= visit.time; });
  }

  void check(const Touch& touch, const Visit& visit, Access earlier) const {
    const auto report = [&](u32 lane, u32 thread, u32 line) {
      constexpr const char* kDoes[] = {"reads", "writes", "atomically accesses"};
      constexpr const char* kDid[] = {"read", "wrote", "atomically accessed"};
      fail(*touch.warp.launch, touch.line, line,
           "race in %s memory at %#lx: thread %u %s what thread %u %s, with no barrier between",
           touch.in_shared ? "shared" : "global",
           touch.in_shared ? u32(touch.address) : touch.address, touch.warp.thread(lane),
           kDoes[touch.access], thread, kDid[earlier]);
    };
    if (visit.warp != touch.warp.index) {
      report(first(touch.lanes), visit.latest_thread(), visit.latest_line);
    } else if (visit.stranger_line) {
      report(first(touch.lanes), visit.stranger, visit.stranger_line);
    } else if (visit.time >= clocks_[visit.warp].time) {
      each_lane(touch.lanes, [&](u32 lane) {
        if (Lanes rivals = unordered(visit, lane)) {
          report(lane, touch.warp.thread(first(rivals)), visit.line_of(first(rivals)));
        }
      });
    }
  }

  void remember(const Touch& touch, Visit& visit) const {
    Lanes kept = 0;
    if (visit.time < block_time_) {
      visit.stranger_line = 0;
    } else if (visit.warp != touch.warp.index) {
      visit.stranger = visit.latest_thread();
      visit.stranger_line = visit.latest_line;
    } else if (visit.time == now_) {
      kept = visit.lanes;
    } else if (visit.lanes & ~touch.lanes) {
      kept = unordered(visit, first(touch.lanes)) & ~touch.lanes;
    }
    // Merged visits keep the earlier time. That can miss a race among parts of a warp that have
    // barriers of their own, but never reports a false one.
    if (!kept) visit.time = now_;
    if (Lanes others = kept & ~touch.lanes) visit.earlier_line = visit.line_of(first(others));
    visit.latest_line = touch.line;
    visit.latest_lanes = touch.lanes;
    visit.lanes = kept | touch.lanes;
    visit.warp = touch.warp.index;
  }

  u32 now_ = 0, block_time_ = 0;
  std::vector<Clock> clocks_;
  std::unordered_map<u64, std::unique_ptr<Page>> pages_;
  std::array<std::pair<u64, Page*>, kRecentPages> recent_{};
  std::deque<std::array<Cell, 4>> split_words_;
};
