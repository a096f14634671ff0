#pragma once

#include "loss/loss.hpp"
#include "penalty/penalty.hpp"

namespace sparsepath {

/** Minimise loss(intercept + Z beta) + penalty(beta). */
struct Problem {
  Design& design;
  Values weights;
  /** For each column z, at least the root of the sum of weights z^2. */
  Values magnitudes;
  const Loss& loss;
  const Penalty& penalty;
  bool intercept;
  Team& team;

  [[nodiscard]] Index columns() const { return length(magnitudes); }
};

/** Where the search stands. "Gradient" always means the negative one, Z'theta. */
struct Iterate {
  explicit Iterate(const Problem& problem)
      : beta(problem.columns()), gradient(problem.columns()), point(problem.design.rows()) {
    problem.loss.evaluate(point, problem.team);
  }

  double intercept = 0;
  Vector beta;
  /** Exact for the working set. Elsewhere it may be old, or an estimate. */
  Vector gradient;
  LossPoint point;
  /** Rises whenever the point moves. */
  Index version = 0;
};

/** Computes `iterate.gradient` for the given columns. */
inline void updateGradient(const Problem& problem, Indices columns, Iterate& iterate) {
  Vector products(columns.size());
  problem.design.dot(columns, iterate.point.residual, products);
  scatter(products, columns, iterate.gradient);
}

}  // namespace sparsepath
