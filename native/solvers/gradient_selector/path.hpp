#pragma once

#include <functional>
#include <string>

#include "solvers/gradient_selector/classifier.hpp"

namespace sparsepath {

/** docs/kernel-gradient-selector.md explains them. What is left out is chosen from the data. */
struct SelectorSettings {
  std::string family;
  KernelShape kernel = KernelShape::gaussian;
  std::optional<double> bandwidth;
  std::optional<double> pairBandwidth;
  std::optional<double> neighbours;
  /** 0 gives every column the weight 1. */
  double adaptivePower = 1;
  std::optional<double> pilotRidge;
  std::optional<double> refitBandwidth;
  std::optional<double> refitRidge;
  double ridgeWeight = 1;
  bool standardize = true;
  /** Descending. If it is empty, the next two make one. */
  Vector lambda;
  Index lambdaCount = 1;
  std::optional<double> lambdaMinRatio;
  double maxGroups = kInfinity;
  double tolerance = 0;
  /** Asks for the links of the rows of weight 0, and for no degrees of freedom. */
  bool isFold = false;
};

struct SelectorRefit {
  /** Ascending. */
  IndexList columns;
  double bandwidth;
  KernelClassifier classifier;
  Vector heldOutLinks;
};

/** Coefficients are those of the kernel at each row of positive weight. */
struct SelectorFit {
  double lambda;
  double gap;
  /** Its place in the path's refits. */
  Index refit;
  /** A column for f, then one for each selected column's gradient, on the scale of the fit. */
  Vector coefficients;
  /** Of those gradients' coefficients. */
  Vector norms;
};

struct SelectorPath {
  std::vector<SelectorFit> fits;
  /** One for each selection. The first has no column. */
  std::vector<SelectorRefit> refits;
  /** The rows of positive weight in the units of x, by column. */
  Vector points;
  /** What each column is divided by, or 0 if it is constant. */
  Vector scales;
  Vector columnWeights;
  double bandwidth = 0;
  double pairBandwidth = 0;
  std::string stopReason = "completed";
};

/** Gradient learning with a group lasso (Kang and Shin). `labels` are 0 or 1. */
SelectorPath fitSelectorPath(const Matrix& x, Values labels, Values weights,
                             const SelectorSettings& settings,
                             const std::function<void(Index, Index)>& onProgress, Team& team);

}  // namespace sparsepath
