#pragma once

#include <memory>
#include <string>

#include "runtime/team.hpp"

namespace sparsepath {

/** What a loss knows of the rows. Every span has an entry per row. */
struct Observations {
  Values response;
  Values weights;
  Values offset;
};

struct LossValue {
  /** The loss, less that of a perfect fit. */
  double halfDeviance = 0;
  /** Q such that shrinking the residual by s opens a duality gap of at most (1 - s)^2 Q. */
  double dualCurvature = 0;

  /** Bounds f(eta) + f*(-s theta) + s theta'eta. The first bound holds for any convex loss. */
  [[nodiscard]] double gapAt(double shrinkage) const {
    const double lost = 1 - shrinkage;
    return lost == 0 ? 0 : lost * std::min(halfDeviance, lost * dualCurvature);
  }
};

/** A linear predictor eta, with the loss and its derivatives there. */
struct LossPoint {
  explicit LossPoint(Index rows) : predictor(rows), residual(rows), curvature(rows) {}

  /** Without the offset and the loss's own `level`. */
  Vector predictor;
  /** theta, the negative gradient. It includes the weights. */
  Vector residual;
  /** The diagonal of the Hessian, or a stand-in that is safe for Newton steps. */
  Vector curvature;
  LossValue value;
};

/** A smooth convex function of the linear predictor. */
class Loss {
 public:
  virtual ~Loss() = default;

  /** Fills in everything that follows from `point.predictor`. */
  virtual void evaluate(LossPoint& point, Team& team) const = 0;

  /** The expected response of each row. */
  [[nodiscard]] virtual Vector means(Values predictor) const = 0;

  /** The part of the intercept that the loss adds by itself, so that solvers can start from 0. */
  [[nodiscard]] virtual double level() const = 0;

  /** The loss of a perfect fit. */
  [[nodiscard]] virtual double saturatedLoss() const { return 0; }

  /** Whether the curvature is the same everywhere. */
  [[nodiscard]] virtual bool isQuadratic() const { return false; }

  /** Whether a perfect fit needs infinite coefficients. */
  [[nodiscard]] virtual bool canSeparate() const { return false; }
};

/** A sum of one term per row, which threads can share. */
class RowLoss : public Loss {
 public:
  void evaluate(LossPoint& point, Team& team) const final;

 protected:
  static constexpr Index kChunkRows = 512;

  /** Evaluates up to `kChunkRows` rows. */
  virtual LossValue evaluateChunk(Range rows, LossPoint& point) const = 0;
};

/** The observations must outlive the loss. With no intercept, its level is 0. */
std::unique_ptr<Loss> makeLoss(const std::string& family, const Observations& observations,
                               bool intercept);

std::unique_ptr<Loss> makeGaussianLoss(const Observations& observations, bool intercept);
std::unique_ptr<Loss> makeBinomialLoss(const Observations& observations, bool intercept);

}  // namespace sparsepath
