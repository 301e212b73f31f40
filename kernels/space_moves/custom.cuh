// A user's move. It writes a whole state into the chain's proposal row, which is checked before
// any problem reads it. After a fault that row is kept for the host, and the move does nothing.
#pragma once
#include "space_moves/move.cuh"
#include "user/views.cuh"

namespace ga {

// Array code has filled the row before the launch.
struct GivenProposal {};

template <class Value, class Space, class Routine, int UNIFORMS>
struct Custom : Move<Custom<Value, Space, Routine, UNIFORMS>> {
  static constexpr int WORDS = 0, DRAWS = 2;
  enum { NO_FAULT, OUTSIDE, RAISED };
  Space space;
  Routine routine;

  // The stream is only looked at, so that array code can find the same numbers.
  GA_FN void draw(Stream stream, i64, Column<u32> draws) const {
    draws[0] = stream.state[0];
    draws[1] = stream.state[1];
  }

  template <class Chain>
  GA_FN Rewrite<Value> edit(const Chain& chain, Column<u32> draws) const {
    i32& fault = chain.indices[space.size];
    if (!fault && !propose(routine, chain, {u64(draws[0]) << 32 | draws[1]})) fault = RAISED;
    if (!fault && !space.holds(chain.proposal, chain.indices)) fault = OUTSIDE;
    return {fault ? chain.state : chain.proposal, space.size};
  }

 private:
  template <class Chain>
  GA_FN bool propose(const GivenProposal&, const Chain&, SideStream) const {
    return true;
  }

  template <class Compiled, class Chain>
  GA_FN bool propose(const Compiled& move, const Chain& chain, SideStream side) const {
    f64 uniforms[UNIFORMS];
    for (f64& uniform : uniforms) uniform = f64(side.next() >> 11) * 0x1p-53;
    copy_row(chain.proposal, chain.state, space.size);
    i64 unused;
    return move(unused, Vector<Value>{chain.proposal.first, space.size},
                Vector<const f64, 1>{uniforms, UNIFORMS});
  }
};

}  // namespace ga
