#include "solvers/separable/path_solver.hpp"

#include <utility>

#include "kernels/dispatch.hpp"
#include "runtime/error.hpp"

namespace sparsepath {
namespace {

constexpr Index kMostSteps = 500;
/** Once a descent has used up its steps, later ones get this many until one converges. */
constexpr Index kMostHopelessSteps = 10;
/** Steps in a row that may pass without progress. */
constexpr Index kPatience = 4;
/** A longer jump of lambda is bridged by rough solutions, which keeps the working set small. */
constexpr double kLongestJump = 0.5;
constexpr double kBridgeTolerance = 1e-3;
constexpr double kLowestBridge = 1e-10;
/** Newton's steps towards an infimum at infinity keep a length of about 1 in eta. */
constexpr double kRunawayReach = 0.3;
constexpr double kOwedReduction = 1e-2;
/** A step on a rounded design gains four digits at most, so a tighter gap is reached sooner
 * without. */
constexpr double kTightestRounded = 1e-11;
/** A rough start is for goals that are this many times the rounding error of the objective. */
constexpr double kRoughMargin = 1e4;
/** A step's model aims a little below the gap that is allowed. */
constexpr double kModelGapShare = 0.7;

/** How far to solve a step's model, if the error must fall to the share `wanted`. */
double modelReduction(const Loss& loss, double wanted) {
  // Unless the model is the loss itself, its own error soon dominates.
  return std::clamp(wanted / 4, loss.traits().quadratic ? 1e-9 : 1e-2, 0.25);
}

/** Watches a descent for the moment when rounding stops it. */
class Progress {
 public:
  Progress(double resolvedFall, bool& isHopeless)
      : resolvedFall_(resolvedFall), isHopeless_(isHopeless) {}

  /** Takes the error before a step, and the objective's fall in the step before. */
  bool goesOn(double error, double fall) {
    idle_ = error < 0.9 * least_ || fall > resolvedFall_ ? 0 : idle_ + 1;
    least_ = std::min(least_, error);
    if (++steps_ > kMostSteps) isHopeless_ = true;
    return idle_ < kPatience && (!isHopeless_ || steps_ <= kMostHopelessSteps);
  }

 private:
  double resolvedFall_;
  bool& isHopeless_;
  double least_ = kInfinity;
  Index idle_ = 0;
  Index steps_ = 0;
};

}  // namespace

PathSolver::PathSolver(const Problem& problem, std::uint64_t seed, const AdmissionMaker& admission)
    : problem_(problem),
      certificate_(problem),
      iterate_(problem),
      free_(problem, certificate_, iterate_, seed),
      all_(problem, certificate_, iterate_, seed),
      screening_(admission
                     ? admission(problem, iterate_, all_.set())
                     : std::make_unique<Screening>(problem, iterate_, all_.set(), all_.steering())),
      warmStart_(problem, iterate_) {
  problem.team.checkCancelled();
  free_.stopRounding();
  // The resolution depends on the null loss, so a poor start takes a second round.
  for (Index round = 0; round < 2; ++round) {
    certificate_.calibrate(iterate_.point);
    settle({0, 0});
  }
  nullLoss_ = iterate_.point.value.halfDeviance;
  if (nullLoss_ < certificate_.lossResolution()) nullLoss_ = 0;
  certificate_.calibrate(iterate_.point);
  certificate_.follow(iterate_, all_.set());
  if (!std::isfinite(certificate_.resolution())) {
    throw Error("NUMERICAL_RANGE",
                "The null model's loss overflows. Rescale y or the offset. Under a log link, the "
                "offset is the logarithm of an exposure.");
  }
  for (Index block = 0; block < problem.penalty.blocks(); ++block) {
    if (!problem.penalty[block].isFree()) continue;
    free_.set().add(block);
    all_.set().add(block);
  }
  findLambdaMax();
  if (!std::isfinite(nullLoss_) || !std::isfinite(lambdaMax_)) {
    throw Error("NUMERICAL_RANGE",
                "The largest lambda overflows. Rescale x and y, or the penalty's weights.");
  }
  // With a ridge, the certificate allows for a gradient on the free columns.
  if (problem.penalty.at(1).ridge > 0) free_.set().retain([](Index) { return false; });
  freeDiverge_ = free_.set().size() > 0 && problem.loss.diverges(iterate_.point);
  warmStart_.begin(lambdaMax_);
}

/** The largest gradient among the intercept and the free columns, in rounding errors. */
double PathSolver::unsettled(Strength strength) {
  updateGradient(problem_, free_.set().columns(), iterate_);
  const double largest = certificate_.freeGradient(iterate_, free_.set().members(), strength.ridge);
  certificate_.follow(iterate_, all_.set());
  return largest > 0 ? largest / certificate_.resolution() : 0;
}

void PathSolver::settle(Strength strength) {
  const double goal = 0.5;
  Progress progress(kEpsilon * iterate_.point.value.halfDeviance, isHopeless_);
  double fall = 0;
  for (double error = unsettled(strength); error > goal && progress.goesOn(error, fall);) {
    fall = free_.step(strength, {modelReduction(problem_.loss, goal / error), 0});
    const double before = std::exchange(error, unsettled(strength));
    if (error > goal) free_.reportShortfall(error / before);
  }
}

/** The lambda at which the first block enters, with the free columns fitted under this lambda. */
double PathSolver::entryLambda(double lambda) {
  settle(problem_.penalty.at(lambda));
  return screening_->entryLambda(certificate_.resolution());
}

void PathSolver::findLambdaMax() {
  const bool hasFree = free_.set().size() > 0;
  const bool hasPenalised = free_.set().size() < problem_.columns();
  const bool ridgeGrows = problem_.penalty.at(1).ridge > problem_.penalty.at(0).ridge;
  if (!hasPenalised) return;
  if (!hasFree || !ridgeGrows) {
    lambdaMax_ = entryLambda(0);
    return;
  }
  // The free columns' fit depends on lambda through the ridge, so lambda max is a fixed point.
  double high = std::max(entryLambda(0), entryLambda(1));
  while (high < kInfinity && entryLambda(high) > high) high *= 2;
  const double finest = kEpsilon * high;
  for (double low = 0; high - low > finest;) {
    const double middle = (low + high) / 2;
    (entryLambda(middle) > middle ? low : high) = middle;
  }
  lambdaMax_ = high;
  entryLambda(high);
}

Solution PathSolver::solve(double lambda, double tolerance) {
  Solution solution;
  solution.lambda = lambda;
  if (tolerance < kTightestRounded) all_.stopRounding();
  if (nullLoss_ > 0) {
    if (warmStart_.takeOffer(problem_.penalty.at(lambda), all_.set())) {
      screening_->updateAll();
      gradient_ = Gradient::stale;
      steppedBlocks_ = length(all_.set().members());
    }
    const double lowest = lambda > 0 ? std::max(lambda, kLowestBridge * lambdaMax_) : kInfinity;
    for (double bridge = warmStart_.lambda(); (bridge *= kLongestJump) > lowest;) {
      advance(bridge, kBridgeTolerance * iterate_.point.value.halfDeviance);
    }
    solution.gap = advance(lambda, tolerance * nullLoss_) / nullLoss_;
    solution.unexplained = iterate_.point.value.halfDeviance / nullLoss_;
  }
  const bool levelsOff = lambda == 0 || problem_.penalty.concavity().exists();
  const bool isUnheld = levelsOff && problem_.penalty.at(lambda).ridge == 0;
  solution.diverges = freeDiverge_ || (isUnheld && problem_.loss.diverges(iterate_.point));
  solution.baseline = problem_.loss.baseline(iterate_.point);
  solution.predictor.intercepts = iterate_.intercepts;
  addScaled(1, problem_.loss.levels(), solution.predictor.intercepts);
  for (const Index column : all_.set().columns()) {
    if (iterate_.beta[column] == 0) continue;
    solution.predictor.columns.push_back(column);
    solution.predictor.coefficients.push_back(iterate_.beta[column]);
  }
  return solution;
}

/** Takes the warm start. Only the gradient's change is estimated, so its error is small. */
void PathSolver::start(Strength strength, double goal) {
  const Indices columns = all_.set().columns();
  double reach = 0;
  for (const Index column : columns)
    reach += std::abs(iterate_.beta[column]) * problem_.magnitudes[column];
  const bool isRounded = all_.steering().isRounded();
  const bool isRough = gradient_ == Gradient::exact &&
                       (isRounded || all_.subproblem().isExactGram()) &&
                       kRoughMargin * certificate_.resolution() * reach < goal;
  if (!isRough) {
    warmStart_.moveTo(strength, all_.set(), false);
    refresh(strength);
    return;
  }
  const auto state = [&] {
    Vector beta;
    gather(iterate_.beta, columns, beta);
    return isRounded ? iterate_.point.residual : beta;
  };
  const Vector before = state();
  warmStart_.moveTo(strength, all_.set(), true);
  Vector change = state();
  addScaled(-1, before, change);
  Vector rises(columns.size());
  if (isRounded) {
    all_.steering().dot(columns, change, rises);
  } else {
    all_.subproblem().moveGradient(change, rises);
  }
  for (Index at = 0; at < length(columns); ++at) iterate_.gradient[columns[at]] += rises[at];
  gradient_ = Gradient::estimated;
}

void PathSolver::refresh(Strength strength) {
  settle(strength);
  screening_->updateSet();
  gradient_ = Gradient::exact;
}

/** The gap over the working set. An estimate serves only to show that a step is needed. */
double PathSolver::measure(Strength strength, double goal) {
  if (gradient_ != Gradient::exact) {
    const double estimate = certificate_.settledGap(iterate_, all_.set(), strength);
    if (estimate > goal) return estimate;
    refresh(strength);
  }
  return certificate_.gap(iterate_, all_.set(), strength);
}

double PathSolver::advance(double lambda, double goal) {
  const Strength strength = problem_.penalty.at(lambda);
  screening_->advance(warmStart_.lambda(), lambda);
  start(strength, goal);
  screening_->admitCandidates();
  double gap = 0;
  do {
    gap = descend(strength, goal);
    if (gap > goal && all_.stopRounding()) gap = descend(strength, goal);
  } while (screening_->admitAny());
  if (gap <= goal) isHopeless_ = false;
  return gap;
}

/** A small gradient does not show a separated row, so steps go on until the loss can tell. */
bool PathSolver::isRunningOff() const {
  const LossTraits& loss = problem_.loss.traits();
  return problem_.penalty.concavity().exists() && !loss.quadratic && !loss.piecewise &&
         all_.lastReach() > kRunawayReach && !problem_.loss.diverges(iterate_.point);
}

/** Whether to step even if the gap is small enough. */
bool PathSolver::owesStep() {
  const auto members = all_.set().members();
  // Without steps, the violators among correlated columns would fill the working set.
  steppedBlocks_ = std::min(steppedBlocks_, length(members));
  if (length(members) >= 2 * steppedBlocks_) return true;
  // Just below lambda max the null model is within any tolerance, but users expect an entry.
  return std::none_of(members.begin(), members.end(), [&](const WorkingSet::Member& member) {
    return !problem_.penalty[member.block].isFree() &&
           !allZero(problem_.penalty.columns(member.block).of(iterate_.beta));
  });
}

/** Steps until the gap over the working set is within `goal`, and returns that gap. */
double PathSolver::descend(Strength strength, double goal) {
  bool owed = strength.lambda < lambdaMax_ && owesStep();
  Progress progress(kEpsilon * nullLoss_, isHopeless_);
  double gap = measure(strength, goal);
  for (double fall = 0; (gap > goal || owed) && progress.goesOn(gap, fall);) {
    const double aim = std::exchange(owed, false) ? std::min(goal, kOwedReduction * gap) : goal;
    fall = all_.step(
        strength, {modelReduction(problem_.loss, gap > 0 ? aim / gap : 1), kModelGapShare * aim});
    steppedBlocks_ = length(all_.set().members());
    refresh(strength);
    const double before = std::exchange(gap, measure(strength, goal));
    owed = gap <= goal && isRunningOff();
    if (gap > goal || owed) all_.reportShortfall(owed ? 1 : gap / before);
  }
  return gradient_ == Gradient::exact ? gap : measure(strength, kInfinity);
}

}  // namespace sparsepath
