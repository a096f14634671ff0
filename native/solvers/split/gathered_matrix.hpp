#pragma once

#include <unordered_map>

#include "solvers/split/council.hpp"

namespace sparsepath {

/** All of x, as rank 0 sees it. A column comes from its rank when it is first read, and stays. */
class GatheredMatrix final : public Matrix {
 public:
  /** It takes the council's surveys. */
  GatheredMatrix(Council& council, Index rows, Index cols);

  /** Those of the surveys, whatever the weights. It can be asked once. */
  std::vector<ColumnSummary> summarize(Values /*weights*/, Team& /*team*/) const override {
    return std::move(summaries_);
  }

  [[nodiscard]] double centringShift(const ColumnSummary& summary) const override {
    return summary.mean;
  }

  std::unique_ptr<Design> design(std::span<const ColumnRecipe> recipes, Team& team) const override;
  [[nodiscard]] std::unique_ptr<Matrix> subset(Indices rows, Indices columns) const override;

  /** Of the orthonormal groups, in order. */
  std::vector<Whitening> takeWhitenings() { return std::move(whitenings_); }

 private:
  void fetch(IndexList wanted) const;

  Council& council_;
  mutable std::vector<ColumnSummary> summaries_;
  std::vector<Whitening> whitenings_;
  mutable std::vector<Message> deliveries_;
  /** Where each column that has come is in them. */
  mutable std::unordered_map<Index, const double*> columns_;
};

}  // namespace sparsepath
