// Runs an entry point on the GPU, one thread for each chain.
#pragma once
#include "platform.cuh"

#define GA_ENTRY(name)                                                    \
  extern "C" __global__ void name(GA_PARAMETERS) {                        \
    const auto job = bind_job(GA_ARGUMENTS);                              \
    const ga::i64 chain = ga::i64(blockIdx.x) * blockDim.x + threadIdx.x; \
    if (chain < job.chains.count) job.name(int(chain), 1);                \
  }
