// Room for whichever edit a move makes. Parts of a mixture that make the same kind of edit share
// a place, so that a warp can price all edits of a kind at once.
#pragma once
#include "space_moves/mixture.cuh"

namespace ga {

template <class Move, class Chain>
struct HeldEdit {
  using Edit = decltype(Move{}.edit(Chain{}, Column<u32>{}));
  template <class Other>
  static constexpr bool HAS = IS_SAME<Other, Edit>;
  static constexpr int KINDS = 1;
  Edit edit;

  // Returns the number of its kind.
  GA_FN int hold(const Edit& made) {
    edit = made;
    return 0;
  }
  template <class Visit>
  GA_FN void visit(int, Visit visit) const {
    visit(edit);
  }
};

template <class First, class Rest, class Chain>
struct HeldEdit<Mixture<First, Rest>, Chain> {
  using Edit = typename HeldEdit<First, Chain>::Edit;
  static constexpr bool IS_NEW = !HeldEdit<Rest, Chain>::template HAS<Edit>;
  template <class Other>
  static constexpr bool HAS = IS_SAME<Other, Edit> || HeldEdit<Rest, Chain>::template HAS<Other>;
  static constexpr int KINDS = IS_NEW + HeldEdit<Rest, Chain>::KINDS;
  HeldEdit<First, Chain> first;
  HeldEdit<Rest, Chain> rest;

  template <class Made>
  GA_FN int hold(const Made& made) {
    if constexpr (IS_NEW && IS_SAME<Made, Edit>)
      return first.hold(made);
    else
      return rest.hold(made) + IS_NEW;
  }
  template <class Visit>
  GA_FN void visit(int kind, Visit visit) const {
    if (IS_NEW && kind == 0)
      first.visit(kind, visit);
    else
      rest.visit(kind - IS_NEW, visit);
  }
};

}  // namespace ga
