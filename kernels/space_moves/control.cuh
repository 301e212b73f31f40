// Lam and Delosme's move-generation control. Twin of gpuanneal/space_moves/control.py.
#pragma once
#include "platform.cuh"

namespace ga {

struct Control {
  f32 gain, least, most;

  GA_FN void steer(f32& mean, bool accepted) const {
    mean = clamp(mean + gain * (accepted ? 0.56f : -0.44f), least, most);
  }
};

}  // namespace ga
