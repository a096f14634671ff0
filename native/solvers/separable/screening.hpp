#pragma once

#include "matrix/steering_design.hpp"
#include "solvers/separable/admission.hpp"
#include "solvers/separable/drift_bound.hpp"
#include "solvers/separable/gradient_forecast.hpp"

namespace sparsepath {

/**
 * Finds the blocks that must join the working set, and proves that the others belong at 0.
 *
 * The strong rule (Tibshirani and others, 2012) only nominates candidates, which are checked
 * first. A block is admitted when its exact gradient violates the optimality conditions. Where
 * products cost the same for any number of columns, the candidates are admitted unchecked.
 */
class Screening final : public Admission {
 public:
  Screening(const Problem& problem, Iterate& iterate, WorkingSet& set, SteeringDesign& steering);

  /** Makes full checks read a sketch of the design, if that pays. */
  void expect(Index lambdas) override;
  void updateAll() override;
  void updateSet() override;
  double entryLambda(double resolution) override;
  void nominate(double previous, double lambda) override;
  Violators violatingCandidates(Index room) override;
  Violators violatingBlocks(Index room) override;

 private:
  [[nodiscard]] bool exceeds(Index block, double lambda) const;
  void update(Indices blocks);
  Violators violatorsAmong(Indices blocks, Index room);
  [[nodiscard]] IndexList unknownColumns(Indices blocks) const;
  void findSuspects();
  bool clears(Index block, Values estimates, MutableValues bounds);
  template <class Source>
  void aim(Source& source);
  IndexList likelyViolators();
  template <class Source>
  void findSuspectsBy(Source& source, double columnCost);
  [[nodiscard]] bool isKnown(Index block) const;

  SteeringDesign& steering_;
  /** As `Penalty::lassoWeights`. A lasso has so many blocks that their handling would dominate. */
  Values lassoWeights_;
  std::unique_ptr<Sketch> sketch_;
  /** It comes with the sketch. */
  std::unique_ptr<DriftBound> drift_;
  GradientForecast forecast_;
  double lambda_ = 0;
  /** The version of the iterate at which each block's gradient was last computed here. */
  IndexList exactAt_;
  IndexList candidates_;
  /** The blocks that the last full check could not clear, and its version of the iterate. */
  IndexList suspects_;
  Index suspectsAt_ = -1;
  /** The version of the iterate whose residual the sketch or the forecast holds. */
  Index aimedAt_ = -1;
};

}  // namespace sparsepath
