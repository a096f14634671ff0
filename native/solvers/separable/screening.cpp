#include "solvers/separable/screening.hpp"

#include <utility>

#include "solvers/separable/certificate.hpp"

namespace sparsepath {
namespace {

/** A sketch costs about as much as this many full checks save. */
constexpr Index kLeastLambdasForSketch = 10;
/** Smaller designs stay in cache, where a sketch gains little. */
constexpr double kLeastEntriesForSketch = 1 << 18;
/** The cost of a forecast, for each row and column. */
constexpr double kForecastCost = 16;
/** If a forecast leaves more than this share of the blocks in doubt, all are computed afresh. */
constexpr double kMostSuspectShare = 0.3;
/** A block whose estimate is below this share of lambda seldom violates. */
constexpr double kLikelyShare = 0.995;

}  // namespace

Screening::Screening(const Problem& problem, Iterate& iterate, WorkingSet& set,
                     SteeringDesign& steering)
    : Admission(problem, iterate, set),
      steering_(steering),
      lassoWeights_(problem.penalty.lassoWeights()),
      forecast_(problem),
      exactAt_(problem.penalty.blocks(), -1) {}

void Screening::expect(Index lambdas) {
  const double entries = problem_.design.columnCost() * static_cast<double>(problem_.columns());
  if (lambdas >= kLeastLambdasForSketch && entries >= kLeastEntriesForSketch &&
      problem_.columns() > problem_.design.rows()) {
    sketch_ = problem_.design.sketch();
    if (sketch_) drift_ = std::make_unique<DriftBound>(problem_);
    aimedAt_ = -1;
  }
}

inline bool Screening::exceeds(Index block, double lambda) const {
  if (!lassoWeights_.empty())
    return std::abs(iterate_.gradient[block]) > lambda * lassoWeights_[block];
  const Values gradient = problem_.penalty.columns(block).of(iterate_.gradient);
  return problem_.penalty[block].excess(gradient, lambda) > 0;
}

inline bool Screening::isKnown(Index block) const {
  return set_.contains(block) || exactAt_[block] == iterate_.version;
}

void Screening::updateAll() { update(firstIndices(problem_.penalty.blocks())); }

void Screening::updateSet() {
  if (!problem_.design.multipliesWhole()) {
    updateGradient(problem_, set_.columns(), iterate_);
    return;
  }
  updateGradient(problem_, firstIndices(problem_.columns()), iterate_);
  std::ranges::fill(exactAt_, iterate_.version);
}

IndexList Screening::unknownColumns(Indices blocks) const {
  if (!lassoWeights_.empty()) {
    IndexList columns(blocks.begin(), blocks.end());
    std::erase_if(columns, [&](Index block) { return isKnown(block); });
    return columns;
  }
  Index count = 0;
  for (const Index block : blocks)
    count += isKnown(block) ? 0 : problem_.penalty.columns(block).size();
  IndexList columns(count);
  auto next = columns.begin();
  for (const Index block : blocks) {
    if (isKnown(block)) continue;
    const Range range = problem_.penalty.columns(block);
    for (Index column = range.begin; column < range.end; ++column) *next++ = column;
  }
  return columns;
}

void Screening::update(Indices blocks) {
  updateGradient(problem_, unknownColumns(blocks), iterate_);
  for (const Index block : blocks) {
    if (!set_.contains(block)) exactAt_[block] = iterate_.version;
  }
}

double Screening::entryLambda(double resolution) {
  updateAll();
  double entry = 0;
  Vector resolved;
  for (Index block = 0; block < problem_.penalty.blocks(); ++block) {
    if (set_.contains(block)) continue;
    const Values gradient = problem_.penalty.columns(block).of(iterate_.gradient);
    resolveGradient(problem_, block, gradient, resolution, resolved);
    if (problem_.penalty[block].excess(resolved, 0) <= 0) continue;
    entry = problem_.penalty[block].dualNorm(gradient, entry);
  }
  return entry;
}

void Screening::nominate(double previous, double lambda) {
  lambda_ = lambda;
  suspectsAt_ = -1;
  const double threshold = std::max(2 * lambda - previous, lambda / 2);
  candidates_.clear();
  for (Index block = 0; block < problem_.penalty.blocks(); ++block) {
    if (!set_.contains(block) && exceeds(block, threshold)) candidates_.push_back(block);
  }
  if (!problem_.design.multipliesWhole()) return;
  for (const Index block : std::exchange(candidates_, {})) set_.add(block);
}

Violators Screening::violatorsAmong(Indices blocks, Index room) {
  update(blocks);
  Violators violators;
  for (const Index block : blocks) {
    if (set_.contains(block) || !exceeds(block, lambda_)) continue;
    const Values gradient = problem_.penalty.columns(block).of(iterate_.gradient);
    violators.emplace_back(-problem_.penalty[block].dualNorm(gradient, lambda_), block);
  }
  keepWorst(violators, room);
  return violators;
}

template <class Source>
void Screening::aim(Source& source) {
  if (std::exchange(aimedAt_, iterate_.version) != iterate_.version) {
    source.setVector(iterate_.point.residual);
  }
}

/** Estimates the candidates' gradients, from the sketch or else from the rounded design. */
IndexList Screening::likelyViolators() {
  const IndexList columns = unknownColumns(candidates_);
  Vector estimates(columns.size());
  if (sketch_) {
    aim(*sketch_);
    Vector bounds(columns.size());
    sketch_->dot(columns, estimates, bounds);
  } else {
    steering_.dot(columns, iterate_.point.residual, estimates);
  }
  scatter(estimates, columns, iterate_.gradient);
  IndexList likely;
  std::ranges::copy_if(candidates_, std::back_inserter(likely), [&](Index block) {
    return !set_.contains(block) && exceeds(block, kLikelyShare * lambda_);
  });
  return likely;
}

Violators Screening::violatingCandidates(Index room) {
  return violatorsAmong(sketch_ || steering_.isRounded() ? likelyViolators() : candidates_, room);
}

Violators Screening::violatingBlocks(Index room) {
  if (suspectsAt_ != iterate_.version) findSuspects();
  return violatorsAmong(suspects_, room);
}

void Screening::findSuspects() {
  suspectsAt_ = iterate_.version;
  if (sketch_) {
    drift_->moveTo(iterate_.point.residual);
    findSuspectsBy(*sketch_, problem_.design.columnCost() / sizeof(double));
    return;
  }
  const auto outside = static_cast<double>(problem_.columns() - set_.size());
  const auto forecastCost = kForecastCost * (outside + static_cast<double>(problem_.design.rows()));
  if (problem_.design.multipliesWhole() ||
      outside * problem_.design.columnCost() < 2 * forecastCost) {
    suspects_ = firstIndices(problem_.penalty.blocks());
    return;
  }
  findSuspectsBy(forecast_, kForecastCost);
  const Index blocks = problem_.penalty.blocks() - length(set_.members());
  if (static_cast<double>(suspects_.size()) > kMostSuspectShare * static_cast<double>(blocks)) {
    updateAll();
    forecast_.remember(iterate_);
    aimedAt_ = -1;
  }
}

/** Whether a block belongs at 0, given estimates of its gradient and bounds on its size. */
inline bool Screening::clears(Index block, Values estimates, MutableValues bounds) {
  double entry = kInfinity;
  if (!lassoWeights_.empty()) {
    entry = bounds[0] / lassoWeights_[block];
  } else {
    const BlockPenalty penalty = problem_.penalty[block];
    penalty.assumeWorst(estimates, bounds);
    if (!drift_) return penalty.excess(bounds, lambda_) <= 0;
    if (allFinite(bounds)) entry = penalty.dualNorm(bounds, 0);
  }
  if (drift_) drift_->record(block, entry);
  return entry < lambda_;
}

/** Lists the blocks that the source's bounds cannot clear, and estimates the others' gradients. */
template <class Source>
void Screening::findSuspectsBy(Source& source, double columnCost) {
  const Penalty& penalty = problem_.penalty;
  aim(source);
  IndexList& doubtful = suspects_;
  doubtful.clear();
  for (Index block = 0; block < penalty.blocks(); ++block) {
    if (set_.contains(block)) continue;
    if (isKnown(block) ? exceeds(block, lambda_) : !drift_ || !drift_->clears(block, lambda_)) {
      doubtful.push_back(block);
    }
  }
  std::vector<char> cleared(penalty.blocks(), 0);
  const double width =
      static_cast<double>(problem_.columns()) / static_cast<double>(penalty.blocks());
  problem_.team.split(length(doubtful), width * columnCost, [&](Range piece) {
    const IndexList columns = unknownColumns(piece.of(doubtful));
    Vector estimates(columns.size());
    Vector bounds(columns.size());
    source.dot(columns, estimates, bounds);
    scatter(estimates, columns, iterate_.gradient);
    Range local;
    for (const Index block : piece.of(doubtful)) {
      if (isKnown(block)) continue;
      local = {local.end, local.end + penalty.columns(block).size()};
      cleared[block] = static_cast<char>(clears(block, local.of(estimates), local.of(bounds)));
    }
  });
  std::erase_if(doubtful, [&](Index block) { return cleared[block] != 0; });
}

}  // namespace sparsepath
