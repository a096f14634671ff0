#pragma once

#include "runtime/team.hpp"

namespace sparsepath {

/** While it lives, it holds a share of the memory. Fits that would not fit side by side wait. */
class MemoryTurn {
 public:
  MemoryTurn(double share, const Team& team)
      : parts_(heldHere() > 0 ? 0 : static_cast<Index>(std::clamp(share, 0.0, 1.0) * kWhole)) {
    team.waitUntil([this] {
      Index before = held().load();
      return before + parts_ <= kWhole && held().compare_exchange_strong(before, before + parts_);
    });
    heldHere() += parts_;
  }

  MemoryTurn(const MemoryTurn&) = delete;
  MemoryTurn& operator=(const MemoryTurn&) = delete;
  ~MemoryTurn() {
    held() -= parts_;
    heldHere() -= parts_;
  }

 private:
  static constexpr Index kWhole = Index{1} << 20;

  /** Memory belongs to the process, and so does this count. */
  static std::atomic<Index>& held() {
    static std::atomic<Index> parts{0};
    return parts;
  }

  /** A fit in the callback of another on its thread must not wait for that one to end. */
  static Index& heldHere() {
    thread_local Index parts = 0;
    return parts;
  }

  Index parts_;
};

}  // namespace sparsepath
