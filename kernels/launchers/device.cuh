// Runs an entry point on the GPU. The job's shape says which chains each thread serves.
#pragma once
#include "platform.cuh"

#define GA_ENTRY(name)                                                                 \
  extern "C" __global__ void name(GA_PARAMETERS) {                                     \
    const auto job = bind_job(GA_ARGUMENTS);                                           \
    const ga::i64 thread = ga::i64(blockIdx.x) * blockDim.x + threadIdx.x;             \
    ga::BoundJob::Shape::serve(thread, job.chains.count,                               \
                               [&](int first, int count) { job.name(first, count); }); \
  }
