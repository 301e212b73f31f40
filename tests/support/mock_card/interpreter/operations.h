// The table of operations, in which Python looks up each instruction by name.
#pragma once
#include "machine.h"

// The scheduler carries out all but the plain ones.
enum class Kind { kPlain, kBranch, kExit, kTrap, kBlockBarrier, kCollective };

using Plain = void (*)(Warp&, const Instruction&, Lanes);
using Collective = void (*)(Warp&, u64* const* operands, Lanes team);

struct Operation {
  Kind kind;
  Plain plain = nullptr;
  Collective collective = nullptr;
};

inline std::vector<Operation> operations;
inline std::string operation_names;

// Not inlined, as hundreds of copies would double the time to compile.
[[gnu::noinline]] inline void define(Operation operation, const char* name,
                                     const char* type = nullptr, const char* source = nullptr) {
  operations.push_back(operation);
  operation_names += name;
  for (const char* suffix : {type, source}) {
    if (suffix) operation_names.append(".").append(suffix);
  }
  operation_names += ' ';
}

template <class T>
constexpr char kTypeName[] = {std::is_floating_point_v<T> ? 'f'
                              : std::is_signed_v<T>       ? 's'
                                                          : 'u',
                              sizeof(T) == 1 ? '8' : '0' + 8 * sizeof(T) / 10,
                              sizeof(T) == 1 ? 0 : '0' + 8 * sizeof(T) % 10, 0};
