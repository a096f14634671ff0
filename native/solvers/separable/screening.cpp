#include "solvers/separable/screening.hpp"

namespace sparsepath {
namespace {

/** A sketch costs about as much as this many full checks save. */
constexpr Index kLeastLambdasForSketch = 10;
/** Smaller designs stay in cache, where a sketch gains little. */
constexpr double kLeastEntriesForSketch = 1 << 18;
/** At most this many blocks, or as many as the working set has, are admitted at once. */
constexpr Index kLeastAdmissions = 16;
/** Idle blocks are dropped once they are this share of the working set. */
constexpr double kIdleShare = 0.2;

}  // namespace

Screening::Screening(const Problem& problem, Iterate& iterate, WorkingSet& set)
    : problem_(problem), iterate_(iterate), set_(set), exactAt_(problem.penalty.blocks(), -1) {}

void Screening::expect(Index lambdas) {
  const double entries = problem_.design.columnCost() * static_cast<double>(problem_.columns());
  if (lambdas >= kLeastLambdasForSketch && entries >= kLeastEntriesForSketch &&
      problem_.columns() > problem_.design.rows()) {
    sketch_ = problem_.design.sketch();
  }
}

bool Screening::exceeds(Index block, double lambda) const {
  const Values gradient = problem_.penalty.columns(block).of(iterate_.gradient);
  return problem_.penalty[block].excess(gradient, lambda) > 0;
}

void Screening::updateAll() { update(firstIndices(problem_.penalty.blocks())); }

void Screening::update(Indices blocks) {
  IndexList columns;
  for (const Index block : blocks) {
    if (set_.contains(block) || exactAt_[block] == iterate_.version) continue;
    exactAt_[block] = iterate_.version;
    const Range range = problem_.penalty.columns(block);
    for (Index column = range.begin; column < range.end; ++column) columns.push_back(column);
  }
  updateGradient(problem_, columns, iterate_);
}

void Screening::advance(double previous, double lambda) {
  lambda_ = lambda;
  suspectsAt_ = -1;
  const auto isBusy = [&](Index block) {
    return problem_.penalty[block].isFree() || exceeds(block, lambda) ||
           !allZero(problem_.penalty.columns(block).of(iterate_.beta));
  };
  const auto members = set_.members();
  const auto idle = std::count_if(members.begin(), members.end(),
                                  [&](const auto& member) { return !isBusy(member.block); });
  if (static_cast<double>(idle) > kIdleShare * static_cast<double>(members.size())) {
    set_.retain(isBusy);
  }

  const double threshold = std::max(2 * lambda - previous, lambda / 2);
  candidates_.clear();
  for (Index block = 0; block < problem_.penalty.blocks(); ++block) {
    if (!set_.contains(block) && exceeds(block, threshold)) candidates_.push_back(block);
  }
}

bool Screening::admit(Indices blocks) {
  update(blocks);
  std::vector<std::pair<double, Index>> violators;
  for (const Index block : blocks) {
    if (set_.contains(block) || !exceeds(block, lambda_)) continue;
    const Values gradient = problem_.penalty.columns(block).of(iterate_.gradient);
    violators.emplace_back(-problem_.penalty[block].dualNorm(gradient, lambda_), block);
  }
  // On correlated columns, most violators are satisfied once the worst few have entered.
  const Index room = std::max(kLeastAdmissions, length(set_.members()));
  if (lambda_ > 0 && length(violators) > room) {
    std::partial_sort(violators.begin(), violators.begin() + room, violators.end());
    violators.resize(room);
  }
  for (const auto& violator : violators) set_.add(violator.second);
  return !violators.empty();
}

bool Screening::admitCandidates() { return admit(candidates_); }

bool Screening::admitAny() {
  if (admitCandidates()) return true;
  if (suspectsAt_ != iterate_.version) findSuspects();
  return admit(suspects_);
}

void Screening::findSuspects() {
  const Index blocks = problem_.penalty.blocks();
  std::vector<char> cleared(blocks, 0);
  if (sketch_) {
    sketch_->setVector(iterate_.point.residual);
    const double width = static_cast<double>(problem_.columns()) / static_cast<double>(blocks);
    problem_.team.split(blocks, width * problem_.design.columnCost() / sizeof(double),
                        [&](Range piece) { clearBySketch(piece, cleared); });
  }
  suspects_.clear();
  for (Index block = 0; block < blocks; ++block) {
    if (cleared[block] == 0) suspects_.push_back(block);
  }
  suspectsAt_ = iterate_.version;
}

void Screening::clearBySketch(Range blocks, std::vector<char>& cleared) {
  if (blocks.size() == 0) return;
  const Penalty& penalty = problem_.penalty;
  const Range columns{penalty.columns(blocks.begin).begin, penalty.columns(blocks.end - 1).end};
  Vector estimates(columns.size());
  Vector bounds(columns.size());
  sketch_->dot(columns, estimates, bounds);
  for (Index block = blocks.begin; block < blocks.end; ++block) {
    if (set_.contains(block) || exactAt_[block] == iterate_.version) continue;
    const Range own = penalty.columns(block);
    const Range local{own.begin - columns.begin, own.end - columns.begin};
    std::copy_n(&estimates[local.begin], own.size(), &iterate_.gradient[own.begin]);
    cleared[block] = static_cast<char>(penalty[block].excess(local.of(bounds), lambda_) <= 0);
  }
}

}  // namespace sparsepath
