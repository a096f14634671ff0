#include "penalty/penalty.hpp"

namespace sparsepath {

Penalty::Penalty(const PenaltyOptions& options, const Standardized& standardized,
                 Standardization kind)
    : l1Weights_(standardized.magnitudes().size()),
      ridgeShare_(options.ridgeShare),
      ridge_(options.ridge) {
  if (options.l1Share > 0) {
    for (Index column = 0; column < length(l1Weights_); ++column) {
      l1Weights_[column] = options.l1Share * options.l1Weights[standardized.source(column)];
    }
  }
  IndexList sizes(options.groupWeights.size());
  for (const Index group : options.groupOf) ++sizes[group];
  for (Index group = 0; group < length(sizes); ++group) {
    const Range columns = standardized.group(group);
    const Index size = kind == Standardization::orthonormal ? columns.size() : sizes[group];
    const double given = options.groupWeights[group];
    addGroup(columns, options.normShare * (std::isnan(given) ? std::sqrt(size) : given));
  }
}

void Penalty::addGroup(Range columns, double normWeight) {
  if (normWeight > 0 && columns.size() > 1) {
    starts_.push_back(columns.end);
    normWeights_.push_back(normWeight);
    return;
  }
  for (Index column = columns.begin; column < columns.end; ++column) {
    l1Weights_[column] += normWeight;
    starts_.push_back(column + 1);
    normWeights_.push_back(0);
  }
}

}  // namespace sparsepath
