#pragma once

#include "matrix/standardized.hpp"
#include "penalty/block_penalty.hpp"

namespace sparsepath {

/**
 * lambda (normShare sum of groupWeights |beta_g| + l1Share sum of l1Weights |beta_j|)
 *   + (ridge + lambda ridgeShare) |beta|^2 / 2, in the caller's groups and columns.
 */
struct PenaltyOptions {
  IndexList groupOf;
  /** NaN stands for the square root of the group's size, or of its rank if it is orthonormal. */
  Vector groupWeights;
  Vector l1Weights;
  double normShare = 0;
  double l1Share = 0;
  double ridgeShare = 0;
  double ridge = 0;
};

/** The multipliers of the norms and of half the squared length, at one point of a path. */
struct Strength {
  double lambda;
  double ridge;
};

/** A penalty as a sum over the smallest blocks of a design's columns that it does not couple. */
class Penalty {
 public:
  Penalty(const PenaltyOptions& options, const Standardized& standardized, Standardization kind);

  [[nodiscard]] Index blocks() const { return length(normWeights_); }
  [[nodiscard]] Range columns(Index block) const { return {starts_[block], starts_[block + 1]}; }
  [[nodiscard]] Range columns(Range blocks) const {
    return {starts_[blocks.begin], starts_[blocks.end]};
  }

  [[nodiscard]] BlockPenalty operator[](Index block) const {
    return {normWeights_[block], columns(block).of(l1Weights_)};
  }

  [[nodiscard]] Strength at(double lambda) const { return {lambda, ridge_ + lambda * ridgeShare_}; }

 private:
  void addGroup(Range columns, double normWeight);

  IndexList starts_{0};
  Vector normWeights_;
  Vector l1Weights_;
  double ridgeShare_;
  double ridge_;
};

}  // namespace sparsepath
