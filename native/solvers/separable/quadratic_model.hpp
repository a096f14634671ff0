#pragma once

#include "solvers/separable/curvature.hpp"
#include "solvers/separable/working_set.hpp"

namespace sparsepath {

/**
 * The loss's quadratic model over a working set, addressed by position. It tracks the gradient as
 * the coefficients move. Costs are in the units of `Design::columnCost`.
 */
class QuadraticModel {
 public:
  virtual ~QuadraticModel() = default;

  /** Catches up with a change of the working set. */
  virtual void follow() {}

  /** Sets the gradient at every position. Empty means 0. */
  virtual void start(Values gradient) = 0;

  virtual void gradient(Indices at, MutableValues out) = 0;

  /** gradient -= H[, at] step. */
  virtual void move(Indices at, Values step) = 0;

  /** out = H[a, b]. */
  virtual void hessian(Indices a, Indices b, MatrixView out) = 0;

  /** The cost of moving one coefficient and reading its gradient. */
  [[nodiscard]] virtual double visitCost() const = 0;

  /** The cost of one entry of `hessian`. */
  [[nodiscard]] virtual double entryCost() const = 0;
};

/** Stores H. A visit reads one column of it. */
std::unique_ptr<QuadraticModel> makeGramModel(const Problem& problem, const WorkingSet& set,
                                              const Curvature& curvature);

/** Stores a vector over the rows. A visit reads one column of the design twice. */
std::unique_ptr<QuadraticModel> makeResidualModel(const Problem& problem, const WorkingSet& set,
                                                  const Curvature& curvature);

}  // namespace sparsepath
