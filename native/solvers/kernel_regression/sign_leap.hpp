#pragma once

#include "kernels/sign_loop.hpp"
#include "solvers/kernel_regression/symmetric_kernel.hpp"

namespace sparsepath {

/** Sign descent between two steps, with the rows in the caller's order. */
struct SignState {
  /** NaN in the rows without weight. */
  Values y;
  Values weights;
  double stepSize;
  MutableValues fitted;
  /** The sum of each row's signs, with that of the coming step. */
  MutableValues tallies;
};

/**
 * Takes many steps of sign descent at once, and ends where single steps would.
 *
 * Only the near rows, whose residuals are close to 0, are stepped. The others are assumed to keep
 * their signs, so their coefficients move in a straight line. Let u be the distance of the near
 * coefficients from their own chord. Then a fitted value is K_i u from its chord, which is at most
 * sqrt(u'Ku) as K is positive semidefinite with a unit diagonal. A leap stands only if the chord of
 * every other residual is further than that from 0, which proves the assumption.
 */
template <class Scalar>
class SignLeap {
 public:
  /** A leap of fewer steps saves nothing. */
  static constexpr Index kLeastSteps = 24;

  SignLeap(const SymmetricKernel<Scalar>& kernel, const SignLoops& loops, const SignState& state,
           Team& team);

  /** Learns how the fit drifts, from what it was some single steps ago. */
  void observe(Values before, Index steps);

  /**
   * Takes up to `most` steps, and returns how many, or 0 if no leap holds. `image` is K W sign(r).
   * After a leap, the tallies lack the signs of the coming step.
   */
  Index take(Values image, Index most);

 private:
  [[nodiscard]] bool chooseNearRows(Index steps);
  /** Fills `ends_` and `surplus_`, and returns the largest sqrt(u'Ku). */
  double stepNearRows(Values image, Index steps);
  [[nodiscard]] bool othersKeepSigns(double margin) const;
  void commit(Index steps);

  const SymmetricKernel<Scalar>& kernel_;
  const SignLoops& loops_;
  SignState state_;
  Team& team_;
  /** The steps of the next attempt. */
  Index length_ = 2 * kLeastSteps;
  /** The last sqrt(u'Ku), over the steps that it arose in. */
  double wobble_ = 0;
  /** How far each fitted value moved in a step, of late. */
  Vector drift_;
  IndexList near_;
  /** By how much the near rows' signs sum to more than if they had stayed. */
  Vector surplus_;
  /** The fitted values after the leap. */
  Vector ends_;
  Buffer<double> storage_;
};

}  // namespace sparsepath
