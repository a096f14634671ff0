#pragma once

#include "solvers/separable/problem.hpp"
#include "solvers/separable/working_set.hpp"

namespace sparsepath {

/** Starts each lambda from the line through the last two solutions, if that beats the last. */
class WarmStart {
 public:
  WarmStart(const Problem& problem, Iterate& iterate)
      : problem_(problem), iterate_(iterate), trial_(problem.design.rows()) {}

  /** Takes the iterate as the solution at lambda max. */
  void begin(double lambdaMax) { lambda_ = lambdaMax; }

  /** The lambda of the iterate, at most lambda max. */
  [[nodiscard]] double lambda() const { return lambda_; }

  /** Takes the iterate as a solution, and moves it towards the next. Its gradient goes stale. */
  void moveTo(Strength strength, const WorkingSet& set);

 private:
  void evaluateAt(const WorkingSet& set, Values beta, double intercept);

  const Problem& problem_;
  Iterate& iterate_;
  double lambda_ = 0;
  /** The solution before the iterate. Its coefficients are empty if there is none. */
  double earlierLambda_ = 0;
  double earlierIntercept_ = 0;
  Vector earlierBeta_;
  LossPoint trial_;
};

}  // namespace sparsepath
