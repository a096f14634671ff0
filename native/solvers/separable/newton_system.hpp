#pragma once

#include "solvers/separable/subproblem.hpp"

namespace sparsepath {

/**
 * Newton's equations on the support, the coefficients that are away from every kink. There the
 * objective is smooth, with Hessian H + ridge I + bend (I - uu') on each block, where
 * u = beta / |beta| and bend = lambda normWeight / |beta|. Vectors are indexed along the support.
 */
class NewtonSystem {
 public:
  explicit NewtonSystem(Subproblem& subproblem) : subproblem_(subproblem) {}

  /** Reads the support off the subproblem's coefficients. */
  void rebuild();

  [[nodiscard]] Index size() const { return length(positions_); }
  [[nodiscard]] Indices positions() const { return positions_; }
  [[nodiscard]] Index column(Index at) const { return subproblem_.set.columns()[positions_[at]]; }
  [[nodiscard]] Values rightSide() const { return rightSide_; }

  void multiply(Values v, MutableValues out);

  /** Solves the equations with H cut down to its diagonal. */
  void solveDiagonal(Values v, MutableValues out) const;

  /**
   * With the support arranged as `order`, writes the rows from `first` on into `out`. The diagonal
   * of H grows by the share `damping`.
   */
  void writeRows(Indices order, Index first, double damping, MatrixView out) const;

  [[nodiscard]] double productCost() const;
  [[nodiscard]] double entryCost() const { return subproblem_.model().entryCost(); }

 private:
  struct BentBlock {
    Range at;
    double bend;
  };

  void addBlock(const WorkingSet::Member& member);

  Subproblem& subproblem_;
  IndexList positions_;
  std::vector<BentBlock> bent_;
  Vector directions_;
  /** Of H alone. */
  Vector diagonal_;
  Vector rightSide_;
};

}  // namespace sparsepath
