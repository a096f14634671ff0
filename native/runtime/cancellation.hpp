#pragma once

#include "runtime/types.hpp"

namespace sparsepath {

class Team;

/** `checkCancelled` of the team that this thread works for, if any: for code that is given none. */
void checkCancelled();

/** For loops whose turns are too short to check in each. */
inline void checkCancelledAt(Index turn) {
  if (turn % 4096 == 4095) checkCancelled();
}

/** While it lives, this thread works for the team. */
class Membership {
 public:
  explicit Membership(const Team& team);
  Membership(const Membership&) = delete;
  Membership& operator=(const Membership&) = delete;
  ~Membership();

 private:
  /** That of the fit whose callback started this one. */
  const Team* outer_;
};

/** Calls sort(less), with checks between its comparisons if there are many items. */
template <class Less, class Sort>
void sortWithChecks(Index count, const Less& less, const Sort& sort) {
  constexpr Index kSortedAtOnce = 1 << 16;
  Index comparisons = 0;
  if (count <= kSortedAtOnce) {
    sort(less);
    return;
  }
  sort([&](const auto& a, const auto& b) {
    checkCancelledAt(++comparisons);
    return less(a, b);
  });
}

/** `std::sort`, for as many items as there are rows or nodes. */
template <class Items, class Less = std::less<>>
void sortMany(Items& items, const Less& less = {}) {
  sortWithChecks(length(items), less,
                 [&](auto own) { std::sort(items.begin(), items.end(), own); });
}

template <class Items, class Less>
void sortManyStably(Items& items, const Less& less) {
  sortWithChecks(length(items), less,
                 [&](auto own) { std::stable_sort(items.begin(), items.end(), own); });
}

}  // namespace sparsepath
