// What the warps of the running block have in common.
#pragma once
#include "races.h"

// Counts the different keys among those of one instruction.
class Distinct {
 public:
  void clear() { round_ += u64(1) << 32; }

  bool add(u32 key) {
    for (u8 slot = key * 0x9E3779B1 >> 24;; ++slot) {
      if (slots_[slot] == (round_ | key)) return false;
      if (slots_[slot] < round_) {
        slots_[slot] = round_ | key;
        return true;
      }
    }
  }

 private:
  u64 round_ = 0, slots_[256] = {};
};

struct Block {
  Random random;
  std::vector<u8> shared;
  Races races;
  Distinct distinct;
};
