#pragma once

#include "solvers/split/shard.hpp"

namespace sparsepath {

/** One rank's place in a fit whose columns are split. */
struct ColumnSplit {
  const ExchangeTable* table;
  /** Those of all ranks. */
  Index cols;
  Holding holding;
};

/**
 * On rank 0, completes the request and calls `fit` with a matrix that stands for all columns. The
 * other ranks screen theirs until that returns.
 *
 * `read` gives the holding's columns or all, and is not called for an empty holding.
 */
void fitSplit(const ColumnSplit& split, const std::function<const Matrix&()>& read,
              PathRequest& request, Team& team, const std::function<void(const Matrix&)>& fit);

}  // namespace sparsepath
