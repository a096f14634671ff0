#pragma once

#include "solvers/separable/proximal_newton.hpp"
#include "solvers/separable/screening.hpp"
#include "solvers/separable/warm_start.hpp"

namespace sparsepath {

/** Classes count as separated once this share of the null deviance is left. */
constexpr double kSeparatedShare = 1e-3;

/** A point of a path, in the design's columns. Losses are shares of the null model's. */
struct Solution {
  double lambda = 0;
  LinearPredictor predictor;
  double gap = 0;
  double unexplained = 0;
  /** Whether unpenalised columns fit some rows perfectly, which takes infinite coefficients. */
  bool diverges = false;
  Baseline baseline;
};

/** Follows the solution of a problem as lambda falls. */
class PathSolver {
 public:
  /** Fits the null model and the free columns, and finds lambda max. By default, it screens here.
   */
  PathSolver(const Problem& problem, std::uint64_t seed, const AdmissionMaker& admission = {});

  /** The least lambda at which all penalised blocks are 0. */
  [[nodiscard]] double lambdaMax() const { return lambdaMax_; }

  /** Half the deviance of the intercept and offset alone, or 0 if that is rounding error. */
  [[nodiscard]] double nullLoss() const { return nullLoss_; }

  /** Offers a start, which is taken at the first lambda where it beats the last solution. */
  void offer(const Offer& offer) { warmStart_.offer(offer); }

  /** Tells how many calls of `solve` will follow. */
  void expect(Index lambdas) { screening_->expect(lambdas); }

  /** Each lambda must be at most the one before. The gap exceeds `tolerance` if descent stalled. */
  Solution solve(double lambda, double tolerance);

 private:
  void settle(Strength strength);
  [[nodiscard]] double unsettled(Strength strength);
  double entryLambda(double lambda);
  void findLambdaMax();
  double advance(double lambda, double goal);
  void start(Strength strength, double goal);
  void refresh(Strength strength);
  double measure(Strength strength, double goal);
  double descend(Strength strength, double goal);
  [[nodiscard]] bool owesStep();
  [[nodiscard]] bool isRunningOff() const;

  const Problem& problem_;
  Certificate certificate_;
  Iterate iterate_;
  /** Moves the intercept and the free columns. A dual point exists only where they are optimal. */
  ProximalNewton free_;
  ProximalNewton all_;
  std::unique_ptr<Admission> screening_;
  WarmStart warmStart_;
  double nullLoss_ = 0;
  double lambdaMax_ = 0;
  bool freeDiverge_ = false;
  /** The working set's gradient is exact, an estimate from the rounded design, or out of date. */
  enum class Gradient { exact, estimated, stale } gradient_ = Gradient::stale;
  bool isHopeless_ = false;
  /** The size of the working set at the last step. */
  Index steppedBlocks_ = 0;
};

}  // namespace sparsepath
