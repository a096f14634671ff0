#include "solvers/separable/admission.hpp"

namespace sparsepath {
namespace {

/** At most this many blocks, or as many as the working set has, are admitted at once. */
constexpr Index kLeastAdmissions = 16;
/** Idle blocks are dropped once they are this share of the working set. */
constexpr double kIdleShare = 0.2;

}  // namespace

void keepWorst(Violators& violators, Index room) {
  if (length(violators) <= room) return;
  std::partial_sort(violators.begin(), violators.begin() + room, violators.end());
  violators.resize(room);
}

void Admission::advance(double previous, double lambda) {
  const auto isBusy = [&](Index block) {
    const BlockPenalty penalty = problem_.penalty[block];
    const Range columns = problem_.penalty.columns(block);
    return !allZero(columns.of(iterate_.beta)) || penalty.isFree() ||
           penalty.excess(columns.of(iterate_.gradient), lambda) > 0;
  };
  const auto members = set_.members();
  const auto idle = std::count_if(members.begin(), members.end(),
                                  [&](const auto& member) { return !isBusy(member.block); });
  if (static_cast<double>(idle) > kIdleShare * static_cast<double>(members.size())) {
    set_.retain(isBusy);
  }
  admitsAll_ = lambda == 0;
  nominate(previous, lambda);
}

Index Admission::room() const {
  return admitsAll_ ? problem_.penalty.blocks()
                    : std::max(kLeastAdmissions, length(set_.members()));
}

bool Admission::admit(const Violators& violators) {
  for (const auto& violator : violators) set_.add(violator.second);
  return !violators.empty();
}

}  // namespace sparsepath
