// Runs one warp. Lanes that part at a branch go on as groups, in a random order, and meet again at
// the branch's immediate post-dominator.
#pragma once
#include <utility>

#include "collectives.h"

class WarpRunner {
 public:
  enum class State { kReady, kAtCollective, kAtBarrier };

  struct Group {
    u32 next;  // the instruction to run, or the one that it waits at
    Lanes lanes;
    s32 join;
    State state = State::kReady;
  };

  Warp warp;

  void start() {
    groups_.assign(1, {0, warp.lanes, kNoJoin});
    joins_.clear();
  }

  // Runs for at most so many branches. False if the warp can go no further by itself.
  bool run(u32 branches) {
    branches_left_ = branches;
    while (branches_left_ && !warp.launch->fault[0]) {
      const auto ready = [](const Group& group) { return group.state == State::kReady; };
      const u32 count = std::partition(groups_.begin(), groups_.end(), ready) - groups_.begin();
      if (count) {
        std::swap(groups_[count > 1 ? warp.block->random.below(count) : 0], groups_.back());
        const Group group = groups_.back();
        groups_.pop_back();
        advance(group);
      } else if (!stop_waiting_at_a_join()) {
        report_a_stuck_collective();
        return false;
      }
    }
    return true;
  }

  // Once `run` is false, these all wait at a barrier of the block.
  const std::vector<Group>& groups() const { return groups_; }

  void pass_barrier() {
    for (Group& group : groups_) ++group.next, group.state = State::kReady;
    merge_groups();
  }

 private:
  static constexpr s32 kNoJoin = -1;
  static constexpr u32 kNowhere = ~0u;

  // A place where parted lanes meet. Its slot is free when it expects none.
  struct Join {
    u32 at;
    Lanes expected, arrived;
    s32 outer;
  };

  u32 end_of(const Group& group) const {
    return group.join == kNoJoin ? kNowhere : joins_[group.join].at;
  }

  // Takes a group that is not in the list, and puts back whatever becomes of it.
  void advance(Group group) {
    const Launch& launch = *warp.launch;
    const u32 end = end_of(group), active = std::popcount(group.lanes);
    while (group.next != end) {
      const Instruction& in = launch.code[group.next];
      const Operation& operation = operations[in.operation];
      if (!(in.flags & kFree)) {
        Counts& counts = warp.counts(in);
        counts.instructions += 1;
        counts.lanes += active;
        if (in.flags & kDouble) counts.doubles += 1;
      }
      const Lanes lanes = in.guard ? group.lanes & guarded(in) : group.lanes;
      switch (operation.kind) {
        case Kind::kPlain:
          if (lanes) operation.plain(warp, in, lanes);
          if (launch.fault[0]) return;
          ++group.next;
          break;
        case Kind::kBranch:
          if (lanes && lanes != group.lanes) return part(group, in, lanes);
          group.next = lanes ? in.target : group.next + 1;
          if (--branches_left_ == 0) return groups_.push_back(group);
          break;
        case Kind::kCollective:
          if (!act_alone(in, lanes)) return wait_for_teams(group);
          ++group.next;
          break;
        case Kind::kBlockBarrier:
          group.state = State::kAtBarrier;
          return groups_.push_back(group);
        case Kind::kTrap:
          return fail(*warp.launch, in.line, 0, "%s in thread %u",
                      in.mode ? "an instruction that the mock card lacks" : "trap",
                      warp.thread(first(lanes)));
        case Kind::kExit:
          return;
      }
    }
    Join& join = joins_[group.join];
    join.arrived |= group.lanes;
    if (join.arrived == join.expected) leave(join);
  }

  Lanes guarded(const Instruction& in) const {
    const u64* guard = warp.rows[in.guard].lane;
    const Lanes set = lanes_where([&](u64 lane) { return guard[lane] & 1; });
    return in.flags & kNegatedGuard ? ~set : set;
  }

  void part(const Group& group, const Instruction& in, Lanes taken) {
    s32 join = group.join;
    if (in.rejoin != end_of(group) && in.rejoin != kNowhere) {
      const auto is_free = [](const Join& slot) { return !slot.expected; };
      join = std::find_if(joins_.begin(), joins_.end(), is_free) - joins_.begin();
      if (join == s32(joins_.size())) joins_.emplace_back();
      joins_[join] = {in.rejoin, group.lanes, 0, group.join};
    }
    groups_.push_back({in.target, taken, join});
    groups_.push_back({group.next + 1, group.lanes & ~taken, join});
  }

  void leave(Join& join) {
    groups_.push_back({join.at, join.arrived, join.outer});
    join.expected &= ~join.arrived;
    join.arrived = 0;
  }

  // As on a card since Volta, lanes do not wait at a join for others that are waiting for them.
  bool stop_waiting_at_a_join() {
    Lanes wanted = 0;
    for (const Group& group : groups_) {
      if (group.state == State::kAtBarrier) wanted = warp.lanes;
      if (group.state != State::kAtCollective) continue;
      each_lane(group.lanes, [&](u32 lane) { wanted |= team_of(instruction(group), lane); });
    }
    for (Join& join : joins_) {
      if (join.arrived & wanted) return leave(join), true;
    }
    return false;
  }

  const Instruction& instruction(const Group& group) const { return warp.launch->code[group.next]; }

  Lanes team_of(const Instruction& in, u32 lane) const {
    return warp.operand(in, kMask)[lane] & warp.lanes;
  }

  // The usual case: the group is the whole team.
  bool act_alone(const Instruction& in, Lanes lanes) {
    if (lanes & lanes_where([&](u32 lane) { return team_of(in, lane) != lanes; })) return false;
    u64* operands[kRoles];
    for (int role = 0; role < kRoles; ++role) operands[role] = warp.operand(in, role);
    operations[in.operation].collective(warp, operands, lanes);
    return true;
  }

  // Each lane brings the operands of the instruction that it has come to.
  void act_together(const Instruction* const* at, Lanes team) {
    Row rows[kRoles] = {};
    u64* operands[kRoles];
    for (int role = 0; role < kRoles; ++role) {
      operands[role] = rows[role].lane;
      each_lane(team, [&](u32 k) { operands[role][k] = warp.operand(*at[k], role)[k]; });
    }
    operations[at[first(team)]->operation].collective(warp, operands, team);
    for (Role role : {kResult, kResultPredicate}) {
      each_lane(team, [&](u32 k) { warp.operand(*at[k], role)[k] = operands[role][k]; });
    }
  }

  void wait_for_teams(Group arriving) {
    arriving.state = State::kAtCollective;
    groups_.push_back(arriving);
    const Instruction& in = instruction(arriving);
    const Instruction* at[kWarpSize];
    Lanes present = 0, done = 0;
    for (const Group& group : groups_) {
      if (group.state != State::kAtCollective) continue;
      if (instruction(group).operation != in.operation) continue;
      present |= group.lanes;
      each_lane(group.lanes, [&](u32 lane) { at[lane] = &instruction(group); });
    }
    each_lane(arriving.lanes, [&](u32 lane) {
      if (done & only(lane)) return;
      const Lanes team = team_of(in, lane);
      if (!(team & only(lane))) {
        return fail(*warp.launch, in.line, 0, "thread %u is not in its own mask %#010x",
                    warp.thread(lane), team);
      }
      Lanes agreed = 0;
      each_lane(team & present & ~done,
                [&](u32 k) { agreed |= Lanes(team_of(*at[k], k) == team) << k; });
      if (agreed != team) return;
      act_together(at, team);
      done |= team;
    });
    for (size_t k = groups_.size(); k--;) {
      const Group group = groups_[k];
      if (!(group.lanes & done)) continue;
      groups_[k].lanes &= ~done;
      groups_.push_back({group.next + 1, group.lanes & done, group.join});
    }
    merge_groups();
  }

  void merge_groups() {
    for (auto group = groups_.begin(); group != groups_.end(); ++group) {
      const auto twin = std::find_if(groups_.begin(), group, [&](const Group& other) {
        return other.next == group->next && other.join == group->join &&
               other.state == group->state;
      });
      if (twin != group) twin->lanes |= std::exchange(group->lanes, 0);
    }
    std::erase_if(groups_, [](const Group& group) { return !group.lanes; });
  }

  void report_a_stuck_collective() const {
    for (const Group& group : groups_) {
      if (group.state != State::kAtCollective) continue;
      const Instruction& in = instruction(group);
      const u32 lane = first(group.lanes);
      const Lanes team = team_of(in, lane);
      Lanes absent = team;
      for (const Group& other : groups_) {
        const Instruction& theirs = instruction(other);
        if (theirs.operation != in.operation) continue;
        each_lane(other.lanes, [&](u32 k) { absent &= ~(Lanes(team_of(theirs, k) == team) << k); });
      }
      return fail(*warp.launch, in.line, 0,
                  "thread %u waits with mask %#010x for thread %u, which never arrives",
                  warp.thread(lane), team, warp.thread(first(absent)));
    }
  }

  std::vector<Group> groups_;
  std::vector<Join> joins_;
  u32 branches_left_ = 0;
};
