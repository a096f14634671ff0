#include "penalty/penalty.hpp"

#include "runtime/error.hpp"

namespace sparsepath {

Penalty::Penalty(const PenaltyOptions& options, const Standardized& standardized)
    : l1Weights_(standardized.magnitudes().size()),
      concavity_(options.concavity),
      ridgeShare_(1 - options.sparseShare),
      ridge_(options.ridge) {
  const Vector pilot = options.pilot.empty() ? Vector() : standardized.toDesignScale(options.pilot);
  if (!options.bounds.empty() || !pilot.empty()) bounds_.resize(l1Weights_.size());
  if (!options.bounds.empty()) {
    scaleBounds(options.bounds, standardized, firstIndices(length(bounds_)));
  }
  const double l1Share = options.sparseShare * options.l1Share;
  for (Index column = 0; l1Share > 0 && column < length(l1Weights_); ++column) {
    const double weight = l1Share * options.l1Weights[standardized.recipe(column).source];
    l1Weights_[column] = adapt(weight, {column, column + 1}, pilot, options.pilotPower);
  }
  starts_.reserve(standardized.groups() + 1);
  groups_.reserve(standardized.groups());
  normWeights_.reserve(standardized.groups());
  for (Index group = 0; group < standardized.groups(); ++group) {
    const Range columns = standardized.group(group);
    const double given = options.groupWeights[group];
    const double weight = options.sparseShare * options.normShare *
                          (std::isnan(given) ? std::sqrt(standardized.size(group)) : given);
    addGroup(group, columns, adapt(weight, columns, pilot, options.pilotPower));
  }
}

Penalty::Penalty(double ridge, std::span<const Bounds> bounds, const Standardized& standardized,
                 Indices columns)
    : l1Weights_(columns.size()), ridgeShare_(0), ridge_(ridge) {
  if (!bounds.empty()) scaleBounds(bounds, standardized, columns);
  addGroup(0, {0, length(columns)}, 0);
}

void Penalty::scaleBounds(std::span<const Bounds> bounds, const Standardized& standardized,
                          Indices columns) {
  bounds_.clear();
  for (const Index column : columns) {
    const auto [source, shift, scale] = standardized.recipe(column);
    bounds_.push_back({bounds[source].lower / scale, bounds[source].upper / scale});
  }
}

/** The adaptive weight (Zou, 2006). Where the pilot is 0 it is infinite, and bounds stand in. */
double Penalty::adapt(double weight, Range columns, Values pilot, double power) {
  if (pilot.empty() || weight == 0) return weight;
  if (allZero(columns.of(pilot))) {
    std::fill_n(bounds_.begin() + columns.begin, columns.size(), Bounds{0, 0});
    return weight;
  }
  const double adapted = weight * std::pow(blockNorm(columns.of(pilot)), -power);
  if (!(adapted > 0 && adapted < kInfinity)) {
    throw Error("NUMERICAL_RANGE", "An adaptive weight is out of range. Lower adaptive.power.");
  }
  return adapted;
}

void Penalty::addGroup(Index group, Range columns, double normWeight) {
  // A single column's two terms are one, unless each is concave in its own way.
  const bool hasOneTerm =
      columns.size() == 1 && !(concavity_.exists() && l1Weights_[columns.begin] > 0);
  if (normWeight > 0 && columns.size() > 0 && !hasOneTerm) {
    addBlock(group, columns, normWeight);
    return;
  }
  for (Index column = columns.begin; column < columns.end; ++column) {
    l1Weights_[column] += normWeight;
    addBlock(group, {column, column + 1}, 0);
  }
}

void Penalty::addBlock(Index group, Range columns, double normWeight) {
  starts_.push_back(columns.end);
  groups_.push_back(group);
  normWeights_.push_back(normWeight);
  isLasso_ = isLasso_ && normWeight == 0 && bounds_.empty() && !concavity_.exists();
  if (bounds_.empty()) return;
  const auto own = columns.of(bounds_);
  isBounded_.push_back(static_cast<char>(std::any_of(own.begin(), own.end(), [](Bounds bounds) {
    return bounds.lower > -kInfinity || bounds.upper < kInfinity;
  })));
}

}  // namespace sparsepath
