#pragma once

#include <unordered_map>

#include "solvers/separable/quadratic_model.hpp"

namespace sparsepath {

/** What is known of one diagonal block A of the Hessian. */
struct BlockHessian {
  /** Positive. */
  Vector diagonal;
  /** All of A, unless the block is too wide to store. */
  Vector entries;
  /** The largest Rayleigh quotient met so far, with a margin. */
  double majorant = 0;
  /** The cost of the majorised steps taken so far. */
  double spent = 0;
  /** Empty until the block has earned them. */
  Vector eigenvalues;
  Vector eigenvectors;
};

/** Minimise the loss's quadratic model plus the penalty over a working set, by position. */
class Subproblem {
 public:
  Subproblem(const Problem& problem, const WorkingSet& set)
      : problem(problem), set(set), curvature_(problem) {}

  /** Takes new row curvatures. */
  void freeze(Values rowCurvatures);

  /** Expands the loss about the iterate, with the intercept eliminated. */
  void expandAt(const Iterate& iterate, Strength newStrength);

  /** The intercept's best step, if the given columns take the given steps. */
  [[nodiscard]] double interceptStep(Indices columns, Values steps) const;

  /** The cost of rebuilding what `freeze` throws away. */
  [[nodiscard]] double freezeCost() const;

  /** The size below which a diagonal entry of the Hessian is rounding error. */
  [[nodiscard]] double leastCurvature(Index position) const;

  [[nodiscard]] QuadraticModel& model() const { return *model_; }
  BlockHessian& blockHessian(const WorkingSet::Member& member);

  const Problem& problem;
  const WorkingSet& set;
  Strength strength{};
  /** At the point of expansion. */
  LossValue loss;
  Vector beta;
  /** Of the model alone, at `beta`. */
  Vector gradient;
  /** The cost of the work since `expandAt`. */
  double spent = 0;

 private:
  [[nodiscard]] bool favoursGram() const;

  Curvature curvature_;
  std::unique_ptr<QuadraticModel> model_;
  bool usesGram_ = false;
  std::unordered_map<Index, BlockHessian> blockHessians_;
  double residualSum_ = 0;
};

}  // namespace sparsepath
