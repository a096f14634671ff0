#include "solvers/steps/centred_columns.hpp"

namespace sparsepath {

CentredColumns::CentredColumns(const StepInput& input, Standardization kind, Team& team)
    : CentredColumns(input, kind, input.x.summarize(asShares(input.weights), team), team) {}

CentredColumns::CentredColumns(const StepInput& input, Standardization kind,
                               const std::vector<ColumnSummary>& summaries, Team& team)
    : shares_(asShares(input.weights)),
      totalWeight_(sum(input.weights)),
      usedRows_(length(shares_) - std::count(shares_.begin(), shares_.end(), 0.0)),
      standardized_(input.x, summaries, shares_, input.grouping, {kind, true, 1}, {}, team),
      all_(firstIndices(length(standardized_.magnitudes()))),
      means_(all_.size()) {
  if (size() > 0) standardized_.design().dot(all_, shares_, means_);
  for (Index col = 0; col < length(summaries); ++col) {
    if (summaries[col].variance == 0) constants_.push_back({col, "constant"});
  }
}

void CentredColumns::dot(Indices columns, Values v, MutableValues out) const {
  if (columns.empty()) return;
  standardized_.design().dot(columns, v, out);
  const double total = sum(v);
  for (Index k = 0; k < length(columns); ++k) out[k] -= means_[columns[k]] * total;
}

void CentredColumns::accumulate(Indices columns, Values coefficients, MutableValues v) const {
  if (columns.empty()) return;
  standardized_.design().accumulate(columns, coefficients, {}, v);
  const double mean = meanOf(columns, coefficients);
  for (double& value : v) value -= mean;
}

void CentredColumns::gram(Indices a, Indices b, MatrixView out) const {
  if (a.empty() || b.empty()) return;
  standardized_.design().cross(a, b, shares_, out);
  for (Index col = 0; col < length(b); ++col) {
    for (Index row = 0; row < length(a); ++row) out(row, col) -= means_[a[row]] * means_[b[col]];
  }
}

LinearPredictor CentredColumns::toCallerScale(double intercept, Indices columns,
                                              Values coefficients) const {
  return standardized_.toCallerScale({{intercept - meanOf(columns, coefficients)},
                                      {columns.begin(), columns.end()},
                                      {coefficients.begin(), coefficients.end()}});
}

double CentredColumns::meanOf(Indices columns, Values coefficients) const {
  double mean = 0;
  for (Index k = 0; k < length(columns); ++k) mean += means_[columns[k]] * coefficients[k];
  return mean;
}

}  // namespace sparsepath
