// Runs an entry point on the GPU. The job's shape says which chains each thread serves.
#pragma once
#include "team.cuh"

#define GA_ENTRY(name)                                                                            \
  extern "C" __global__ void name(GA_PARAMETERS) {                                                \
    const auto job = bind_job(GA_ARGUMENTS);                                                      \
    ga::serve_by_team<ga::BoundJob::Team>(job.chains.count,                                       \
                                          [&](int first, int count) { job.name(first, count); }); \
  }

#define GA_STEP_ENTRY(name)                                                                        \
  extern "C" __global__ void __launch_bounds__(                                                    \
      ga::BoundJob::Shape::MOST_THREADS, ga::BoundJob::Shape::FEWEST_BLOCKS) name(GA_PARAMETERS) { \
    const auto job = bind_job(GA_ARGUMENTS);                                                       \
    job.shape.serve_steps(job.chains.count,                                                        \
                          [&](int first, int count) { job.name(first, count); });                  \
  }
