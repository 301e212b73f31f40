// Loads, stores and atomics: where they go, whether they may, and what they would cost.
#pragma once
#include "block.h"
#include "operations.h"

// A generic address has its space in its top byte. Global addresses are the host's own.
enum Space : u32 { kGlobal, kShared, kLocal, kArguments, kGeneric, kParameter, kConstant };
constexpr u32 kSpaceShift = 56;
// Nothing lies below this in shared memory, so that a null pointer is stray.
constexpr u32 kSharedStart = 1024;
// A page's entry holds its device, counted from 1, above the number of bytes in use.
constexpr u32 kPageBytes = 512, kDeviceShift = 10;
constexpr u32 kSectorBytes = 32, kBanks = 32;

// Where the lanes of one instruction go.
class Places {
 public:
  Places(Warp& warp, const Instruction& in, Lanes lanes, u32 size)
      : warp_(warp), launch_(*warp.launch), in_(in), size_(size) {
    const u64* bases = warp.operand(in, 0);
    for (u32 lane = 0; lane < kWarpSize; ++lane) addresses_[lane] = bases[lane] + in.offset;
    const Lanes misaligned =
        lanes & lanes_where([&](u32 k) { return addresses_[k] & (size - 1) ? 1 : 0; });
    if (misaligned) refuse("misaligned", first(misaligned));

    if (in.mode == kShared || in.mode == kLocal) {
      // Such an address may come from a 32-bit register.
      for (u64& address : addresses_) address = u32(address) | u64(in.mode) << kSpaceShift;
    }
    // Lanes often all have one address. Unless it is local, one of them can then stand for all.
    const u64 address = addresses_[first(lanes)], space = address >> kSpaceShift;
    const bool is_local = space == kLocal || (in.mode == kParameter && space != kArguments);
    uniform_ = !is_local && !(lanes & lanes_where([&](u32 k) { return addresses_[k] != address; }));
    find(uniform_ ? only(first(lanes)) : lanes);
    if (!uniform_ || !valid()) return;
    std::fill_n(places_, kWarpSize, +places_[first(lanes)]);
    if (watched_) watched_ = lanes;
  }

  bool uniform() const { return uniform_; }
  bool valid() const { return !launch_.fault[0]; }
  u8* operator[](u32 lane) const { return places_[lane]; }

  // Neighbours that read one address are recorded together.
  void watch_reads(Access access) const {
    if (uniform_ && watched_) return warp_.block->races.record(touch(watched_, access), size_);
    for (Lanes left = watched_; left;) {
      const u32 lane = first(left);
      Lanes alike = 0;
      for (; left && addresses_[first(left)] == addresses_[lane]; left &= left - 1) {
        alike |= only(first(left));
      }
      warp_.block->races.record(touch(alike, access), size_);
    }
  }

  // Threads may raise one flag in global memory together, so there equal writes do not race.
  void watch_write(u32 lane, Access access, const void* value) const {
    if (!(watched_ & only(lane))) return;
    Races::Touch write = touch(only(lane), access);
    write.repeats_value = !write.in_shared && !memcmp(places_[lane], value, size_);
    warp_.block->races.record(write, size_);
  }

 private:
  void find(Lanes lanes) {
    if (in_.mode == kGlobal || in_.mode == kConstant) return find_global(lanes);
    if (in_.mode == kShared) return find_shared(lanes);
    if (in_.mode == kLocal) return find_local(lanes);
    const Lanes arguments = in_space(kArguments) & lanes;
    if (arguments) find_arguments(arguments);
    // The parameters of a call lie in the thread's frame.
    const Lanes local = lanes & (in_.mode == kParameter ? ~arguments : in_space(kLocal));
    const Lanes shared = lanes & in_space(kShared);
    if (local) find_local(local);
    if (shared) find_shared(shared);
    if (Lanes rest = lanes & ~(arguments | local | shared)) find_global(rest);
  }

  Lanes in_space(Space space) const {
    return lanes_where([&](u32 lane) { return addresses_[lane] >> kSpaceShift == space; });
  }

  Races::Touch touch(Lanes lanes, Access access) const {
    const u64 address = addresses_[first(lanes)];
    return {warp_, lanes, access, in_.line, address >> kSpaceShift == kShared, address};
  }

  u64 offset(u32 lane) const { return addresses_[lane] & ((u64(1) << kSpaceShift) - 1); }

  [[gnu::cold]] void refuse(const char* what, u32 lane) const {
    fail(launch_, in_.line, 0, "%s access of %u bytes at %#lx by thread %u", what, size_,
         offset(lane), warp_.thread(lane));
  }

  void find_global(Lanes lanes) {
    Distinct& sectors = warp_.block->distinct;
    sectors.clear();
    u32 count = 0;
    u64 previous = ~u64(0);
    each_lane(lanes, [&](u32 lane) {
      const u64 at = addresses_[lane] - u64(launch_.arena);
      const u32 page = at < launch_.arena_size ? launch_.pages[at / kPageBytes] : 0;
      if (at % kPageBytes + size_ > page % (1 << kDeviceShift)) return refuse("stray global", lane);
      if (page >> kDeviceShift != launch_.device + 1) return refuse("cross-device", lane);
      places_[lane] = launch_.arena + at;
      if (at / kSectorBytes != previous) count += sectors.add(previous = at / kSectorBytes);
    });
    if (in_.mode == kConstant) return;
    warp_.counts(in_).global_accesses += 1;
    warp_.counts(in_).global_sectors += count;
    if (launch_.watches_global) watched_ |= lanes;
  }

  // A conflict is a pass over the banks beyond those that so many different words need.
  void find_shared(Lanes lanes) {
    Distinct& words = warp_.block->distinct;
    words.clear();
    u8 loads[kBanks] = {};
    u32 count = 0;
    each_lane(lanes, [&](u32 lane) {
      const u64 at = offset(lane);
      if (at < kSharedStart || at + size_ > kSharedStart + launch_.shared_bytes) {
        return refuse("stray shared", lane);
      }
      places_[lane] = &warp_.block->shared[at - kSharedStart];
      if (words.add(at / 4)) ++loads[at / 4 % kBanks], ++count;
    });
    const u32 fewest = (count * std::max(size_ / 4, 1u) + kBanks - 1) / kBanks;
    warp_.counts(in_).shared_accesses += 1;
    warp_.counts(in_).bank_conflicts += *std::max_element(loads, loads + kBanks) - fewest;
    watched_ |= lanes;
  }

  // A card interleaves the lanes' frames by words, so that 8 lanes share a sector.
  void find_local(Lanes lanes) {
    Distinct& sectors = warp_.block->distinct;
    sectors.clear();
    u32 count = 0;
    each_lane(lanes, [&](u32 lane) {
      const u64 at = offset(lane);
      if (at + size_ > launch_.frame_bytes) return refuse("stray local", lane);
      places_[lane] = warp_.frames + lane * frame_stride(launch_) + at;
      count += sectors.add(at / 4 * 4 + lane / 8);
    });
    if (in_.mode != kParameter) warp_.counts(in_).local_sectors += count * std::max(size_ / 4, 1u);
  }

  void find_arguments(Lanes lanes) {
    each_lane(lanes, [&](u32 lane) {
      if (offset(lane) + size_ > launch_.argument_bytes) return refuse("stray parameter", lane);
      places_[lane] = const_cast<u8*>(launch_.arguments) + offset(lane);
    });
  }

  Warp& warp_;
  Launch& launch_;
  const Instruction& in_;
  const u32 size_;
  Lanes watched_ = 0;
  bool uniform_;
  u64 addresses_[kWarpSize];
  u8* places_[kWarpSize];
};

template <class T>
inline T read(const u8* place) {
  T value;
  memcpy(&value, place, sizeof value);
  return value;
}

// The address is always operand 0.
template <class T>
void load(Warp& warp, const Instruction& in, Lanes lanes) {
  const Places places(warp, in, lanes, in.width * sizeof(T));
  if (!places.valid()) return;
  places.watch_reads(in.flags & kAtomic ? kUpdate : kRead);
  for (u32 k = 0; k < in.width; ++k) {
    u64* results = warp.operand(in, 1 + k);
    const auto element = [&](u32 lane) -> u64 { return read<T>(places[lane] + k * sizeof(T)); };
    if (places.uniform()) {
      blend(results, lanes, [value = element(0)](u64) { return value; });
    } else {
      each_lane(lanes, [&](u32 lane) { results[lane] = element(lane); });
    }
  }
}

template <class T>
void store(Warp& warp, const Instruction& in, Lanes lanes) {
  const Places places(warp, in, lanes, in.width * sizeof(T));
  if (!places.valid()) return;
  each_lane(lanes, [&](u32 lane) {
    T values[4];
    for (u32 k = 0; k < in.width; ++k) values[k] = warp.operand(in, 1 + k)[lane];
    places.watch_write(lane, in.flags & kAtomic ? kUpdate : kWrite, values);
    for (u32 k = 0; k < in.width; ++k) memcpy(places[lane] + k * sizeof(T), values + k, sizeof(T));
  });
}

template <class T, class Update>
void atomic(Warp& warp, const Instruction& in, Lanes lanes) {
  const Places places(warp, in, lanes, sizeof(T));
  if (!places.valid()) return;
  places.watch_reads(kUpdate);
  const u32 start = warp.block->random.below(kWarpSize);
  each_lane(std::rotr(lanes, start), [&](u32 turn) {
    const u32 lane = (turn + start) % kWarpSize;
    const T old = read<T>(places[lane]);
    const T updated = Update{}(old, from_bits<T>(warp.operand(in, 2)[lane]),
                               from_bits<T>(warp.operand(in, 3)[lane]));
    memcpy(places[lane], &updated, sizeof updated);
    warp.operand(in, 1)[lane] = to_bits(old);
  });
}

template <class T>
void define_atomics() {
  const auto update = []<class Update>(const char* name, Update) {
    define({Kind::kPlain, atomic<T, Update>}, name, kTypeName<T>);
  };
  update("atom.add", [](T old, T a, T) { return old + a; });
  if constexpr (std::is_integral_v<T>) {
    update("atom.min", [](T old, T a, T) { return std::min(old, a); });
    update("atom.max", [](T old, T a, T) { return std::max(old, a); });
  }
  if constexpr (std::is_unsigned_v<T>) {
    update("atom.and", [](T old, T a, T) { return old & a; });
    update("atom.or", [](T old, T a, T) { return old | a; });
    update("atom.xor", [](T old, T a, T) { return old ^ a; });
    update("atom.exch", [](T, T a, T) { return a; });
    update("atom.cas", [](T old, T expected, T a) { return old == expected ? a : old; });
    update("atom.inc", [](T old, T top, T) { return old >= top ? 0 : old + 1; });
    update("atom.dec", [](T old, T top, T) { return old == 0 || old > top ? top : old - 1; });
  }
}

inline void define_memory() {
  []<class... T>(T...) { (define({Kind::kPlain, load<T>}, "ld", kTypeName<T>), ...); }(
      u8(), s8(), u16(), s16(), u32(), s32(), u64(), s64());
  []<class... T>(T...) { (define({Kind::kPlain, store<T>}, "st", kTypeName<T>), ...); }(
      u8(), u16(), u32(), u64());
  []<class... T>(T...) { (define_atomics<T>(), ...); }(u32(), s32(), u64(), s64(), f32(), f64());
}
