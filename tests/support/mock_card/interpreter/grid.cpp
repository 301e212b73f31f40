// Runs a launch: one block at a time, with the blocks and the turns of their warps in random order.
#include <cfenv>
#include <chrono>
#include <numeric>

#include "arithmetic.h"
#include "memory.h"
#include "warp_runner.h"

namespace {

// The first rows, in the order of SPECIAL_ROWS in Python.
enum Special {
  kZero,
  kSink,
  kTid,
  kNtid = 5,
  kCtaid = 8,
  kNctaid = 11,
  kLaneid = 14,
  kWarpid,
  kLanemaskEq,
  kLanemaskLt,
  kLanemaskLe,
  kLanemaskGt,
  kLanemaskGe,
  kDynamicBytes
};

// The operands of a block's barrier, and what it makes of the threads' predicates.
enum BarrierRole { kTally, kPredicate };
enum Tally { kNone, kCount, kAll, kAny };

constexpr u32 kLongestTurn = 400;  // in branches

class Grid {
 public:
  explicit Grid(Launch& launch)
      : launch_(launch),
        threads_(launch.block[0] * launch.block[1] * launch.block[2]),
        runners_((threads_ + kWarpSize - 1) / kWarpSize),
        frames_(runners_.size() * kWarpSize * frame_stride(launch)) {
    // Kept between launches, as it can take megabytes.
    static thread_local std::vector<Row> rows;
    rows.resize(std::max(rows.size(), runners_.size() * launch.row_count));
    block_.random = {launch.seed};
    for (u32 k = 0; k < runners_.size(); ++k) {
      const Lanes lanes = lanes_where([&](u32 lane) { return k * kWarpSize + lane < threads_; });
      u8* frames = frames_.data() + k * kWarpSize * frame_stride(launch);
      runners_[k].warp = {&block_, &launch, &rows[k * launch.row_count], frames, k, lanes};
      fill_fixed_rows(runners_[k].warp);
    }
  }

  // Returns the number of the block that ran last.
  u64 run() {
    const u64 blocks = u64(launch_.grid[0]) * launch_.grid[1] * launch_.grid[2];
    const auto any_block = [&] { return block_.random.below(std::min<u64>(blocks, ~0u)); };
    u64 number = any_block(), stride = 1 + any_block();
    while (std::gcd(stride, blocks) != 1) ++stride;
    for (u64 done = 0; done < blocks && !launch_.fault[0]; ++done) {
      run_block(number = (number + stride) % blocks);
    }
    return number;
  }

 private:
  using Clock = std::chrono::steady_clock;

  static void fill(Row& row, u64 value) { std::fill_n(row.lane, kWarpSize, value); }

  static u32 coordinate(u64 number, const u32* sizes, int axis) {
    for (int k = 0; k < axis; ++k) number /= sizes[k];
    return number % sizes[axis];
  }

  void fill_fixed_rows(const Warp& warp) const {
    Row* rows = warp.rows;
    for (u32 k = 0; k < launch_.constant_count; ++k) {
      fill(rows[launch_.constants[k].row], launch_.constants[k].value);
    }
    fill(rows[kZero], 0);
    fill(rows[kWarpid], warp.index);
    fill(rows[kDynamicBytes], launch_.dynamic_bytes);
    for (int axis = 0; axis < 3; ++axis) {
      fill(rows[kNtid + axis], launch_.block[axis]);
      fill(rows[kNctaid + axis], launch_.grid[axis]);
    }
    for (u32 lane = 0; lane < kWarpSize; ++lane) {
      for (int axis = 0; axis < 3; ++axis) {
        rows[kTid + axis].lane[lane] = coordinate(warp.thread(lane), launch_.block, axis);
      }
      const Lanes own = only(lane), below = own - 1;
      rows[kLaneid].lane[lane] = lane;
      rows[kLanemaskEq].lane[lane] = own;
      rows[kLanemaskLt].lane[lane] = below;
      rows[kLanemaskLe].lane[lane] = below | own;
      rows[kLanemaskGt].lane[lane] = ~(below | own);
      rows[kLanemaskGe].lane[lane] = ~below;
    }
  }

  void run_block(u64 number) {
    block_.shared.assign(launch_.shared_bytes, kGarbage);
    std::fill(frames_.begin(), frames_.end(), kGarbage);
    block_.races.start_block(runners_.size());
    for (WarpRunner& runner : runners_) {
      for (int axis = 0; axis < 3; ++axis) {
        fill(runner.warp.rows[kCtaid + axis], coordinate(number, launch_.grid, axis));
      }
      runner.start();
    }
    do run_to_barrier();
    while (!launch_.fault[0] && pass_barrier());
  }

  void run_to_barrier() {
    running_.clear();
    for (WarpRunner& runner : runners_) running_.push_back(&runner);
    while (!running_.empty() && !launch_.fault[0]) {
      std::swap(running_[block_.random.below(running_.size())], running_.back());
      WarpRunner& runner = *running_.back();
      if (!runner.run(1 + block_.random.below(kLongestTurn))) {
        running_.pop_back();
      } else if (!launch_.fault[0]) {
        watch_the_time(runner);
      }
    }
  }

  void watch_the_time(const WarpRunner& runner) {
    if (std::chrono::duration<double>(Clock::now() - began_).count() < launch_.watchdog) return;
    const auto& group = runner.groups().back();
    fail(launch_, launch_.code[group.next].line, 0, "the watchdog stopped thread %u after %g s",
         runner.warp.thread(first(group.lanes)), launch_.watchdog);
  }

  // False if the block has ended. Every thread must come to the same barrier.
  bool pass_barrier() {
    const auto waits = [](const WarpRunner& runner) { return !runner.groups().empty(); };
    const auto leader = std::find_if(runners_.begin(), runners_.end(), waits);
    if (leader == runners_.end()) return false;
    const Instruction& barrier = launch_.code[leader->groups()[0].next];
    const u32 waiter = leader->warp.thread(first(leader->groups()[0].lanes));
    u32 ayes = 0;
    for (const WarpRunner& runner : runners_) {
      Lanes ended = runner.warp.lanes;
      for (const auto& group : runner.groups()) {
        const Instruction& in = launch_.code[group.next];
        if (in.line != barrier.line) {
          fail(launch_, barrier.line, in.line,
               "divergent barrier: threads %u and %u wait at different barriers", waiter,
               runner.warp.thread(first(group.lanes)));
        }
        const u64* predicates = runner.warp.operand(in, kPredicate);
        ayes += std::popcount(group.lanes & lanes_where([&](u32 k) { return predicates[k] & 1; }));
        ended &= ~group.lanes;
      }
      if (ended) {
        fail(launch_, barrier.line, 0,
             "divergent barrier: thread %u waits for thread %u, which has ended", waiter,
             runner.warp.thread(first(ended)));
      }
    }
    const u32 tally = barrier.mode == kAll   ? ayes == threads_
                      : barrier.mode == kAny ? ayes > 0
                                             : ayes;
    for (WarpRunner& runner : runners_) {
      for (const auto& group : runner.groups()) {
        u64* results = runner.warp.operand(launch_.code[group.next], kTally);
        if (barrier.mode != kNone) each_lane(group.lanes, [&](u32 lane) { results[lane] = tally; });
      }
      runner.pass_barrier();
    }
    block_.races.order_block();
    watch_the_time(*leader);
    return true;
  }

  Launch& launch_;
  const u32 threads_;
  const Clock::time_point began_ = Clock::now();
  Block block_;
  std::vector<WarpRunner> runners_;
  std::vector<WarpRunner*> running_;
  std::vector<u8> frames_;
};

// Runs the operation named by `target`, under another rounding than to nearest.
void rounded(Warp& warp, const Instruction& in, Lanes lanes) {
  constexpr int kDirections[] = {FE_TOWARDZERO, FE_DOWNWARD, FE_UPWARD};
  fesetround(kDirections[in.mode]);
  operations[in.target].plain(warp, in, lanes);
  fesetround(FE_TONEAREST);
}

}  // namespace

// Fills the table, and returns the names in it.
extern "C" const char* define_operations() {
  operations.clear();
  operation_names.clear();
  define({Kind::kBranch}, "bra");
  define({Kind::kExit}, "exit");
  define({Kind::kTrap}, "trap");
  define({Kind::kBlockBarrier}, "bar");
  define({Kind::kPlain, rounded}, "rounded");
  define({Kind::kPlain, [](Warp&, const Instruction&, Lanes) {}}, "nop");
  define_arithmetic();
  define_memory();
  define_collectives();
  return operation_names.c_str();
}

extern "C" u64 run_grid(Launch* launch) { return std::make_unique<Grid>(*launch)->run(); }

// Stands in for calls that may come after Python has shut down.
extern "C" int succeed() { return 0; }
