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

/** A block's gradient, moved towards 0 by its rounding error at a `Certificate::resolution`. */
void resolveGradient(const Problem& problem, Index block, Values gradient, double resolution,
                     Vector& out);

/**
 * Bounds how far the objective is above its minimum, by the dual point s theta. If the objective is
 * not convex, the gap measures instead how far the point is from stationary.
 *
 * A gradient counts as feasible if it is so within its rounding error, which is what lets the
 * intercept, a free column or lambda = 0 have a certificate.
 */
class Certificate {
 public:
  explicit Certificate(const Problem& problem);

  /** Sets the scale of the loss and the residuals, from the null model. */
  void calibrate(const LossPoint& null);

  /** Takes the size of the coefficients: their last bits limit how finely a gradient can move. */
  void follow(const Iterate& iterate, const WorkingSet& set);

  /** The rounding error in the gradient of a column of magnitude 1. */
  [[nodiscard]] double resolution() const { return resolution_; }

  /** The rounding error in the loss that does not shrink with it. */
  [[nodiscard]] double lossResolution() const { return lossResolution_; }

  /** The largest gradient, per unit of magnitude, among the intercepts and the free columns. */
  [[nodiscard]] double freeGradient(const Iterate& iterate,
                                    std::span<const WorkingSet::Member> members,
                                    double ridge) const;

  /** The gap over a working set. It holds for the whole problem if no other block has an excess. */
  [[nodiscard]] double gap(const Iterate& iterate, const WorkingSet& set, Strength strength) const;

  /** The same, as if the intercept and the free columns were optimal. It proves nothing. */
  [[nodiscard]] double settledGap(const Iterate& iterate, const WorkingSet& set,
                                  Strength strength) const;

  /** The duality gap, taking the intercept and the columns with no penalty at all to be optimal. */
  [[nodiscard]] double gap(const Candidate& candidate, Strength strength) const;

 private:
  [[nodiscard]] double gapWith(double unsettled, const Iterate& iterate, const WorkingSet& set,
                               Strength strength) const;
  [[nodiscard]] double largestViolation(const Candidate& candidate, Strength strength) const;

  const Problem& problem_;
  /** The error of a sum over the rows, in units of that of one term. */
  double roundings_;
  double linkSize_;
  double totalWeight_;
  double nullLoss_ = 0;
  /** Of the null model. It bounds its gradient in a column of magnitude 1. */
  double residualSize_ = 0;
  double resolution_ = 0;
  double lossResolution_ = 0;
};

}  // namespace sparsepath
