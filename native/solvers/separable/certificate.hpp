#pragma once

#include "solvers/separable/problem.hpp"
#include "solvers/separable/working_set.hpp"

namespace sparsepath {

/** Coefficients and their gradient, by position in a working set, with the loss there. */
struct Candidate {
  const WorkingSet& set;
  Values beta;
  Values gradient;
  LossValue loss;
};

/**
 * Bounds how far the objective is above its minimum, by the dual point s theta.
 *
 * A gradient counts as feasible if it is so within its rounding error, which is what lets the
 * intercept, a free column or lambda = 0 have a certificate.
 */
class Certificate {
 public:
  explicit Certificate(const Problem& problem) : problem_(problem) {}

  /** Sets the scale of the residuals, from half the deviance of the null model. */
  void calibrate(double nullLoss);

  /** Takes the size of the coefficients: their last bits limit how finely a gradient can move. */
  void follow(const Iterate& iterate, const WorkingSet& set);

  /** The rounding error in the gradient of a column of magnitude 1. */
  [[nodiscard]] double resolution() const { return sumError_ + coefficientError_; }

  /** A block's gradient, moved towards 0 by its rounding error. */
  void resolve(Index block, Values gradient, Vector& out) const;

  /** The gap over a working set. It holds for the whole problem if no other block has an excess. */
  [[nodiscard]] double gap(const Iterate& iterate, const WorkingSet& set, Strength strength) const;

  /** The same, taking the intercept and the columns with no penalty at all to be optimal. */
  [[nodiscard]] double gap(const Candidate& candidate, Strength strength) const;

 private:
  [[nodiscard]] bool isSettled(const Iterate& iterate, const WorkingSet& set,
                               Strength strength) const;

  const Problem& problem_;
  double sumError_ = 0;
  double coefficientError_ = 0;
};

}  // namespace sparsepath
