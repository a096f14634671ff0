#include "solvers/split/split_fit.hpp"

#include "runtime/error.hpp"
#include "solvers/split/gathered_matrix.hpp"
#include "solvers/split/split_admission.hpp"

namespace sparsepath {
namespace {

/** A copy would name a bad column by its own numbering, so then the whole is asked. */
std::unique_ptr<Matrix> checkedPart(const Matrix& whole, Indices columns, Values weights,
                                    Team& team) {
  std::unique_ptr<Matrix> part = whole.subset(firstIndices(whole.rows()), columns);
  try {
    part->summarize(weights, team);
  } catch (const Error&) {
    whole.summarize(weights, team);
    throw;
  }
  return part;
}

}  // namespace

void fitSplit(const ColumnSplit& split, const std::function<const Matrix&()>& read,
              PathRequest& request, Team& team, const std::function<void(const Matrix&)>& fit) {
  Ranks ranks(*split.table, team);
  const IndexList& columns = split.holding.columns;
  const Matrix* own = columns.empty() ? nullptr : &read();
  std::unique_ptr<Matrix> part;
  if (own != nullptr && own->cols() > length(columns)) {
    part = checkedPart(*own, columns, asShares(request.weights), team);
    own = part.get();
  }
  Council council(ranks, own, request, split.holding, team);
  if (ranks.rank() > 0) {
    council.serve();
    return;
  }
  GatheredMatrix x(council, length(request.weights), split.cols);
  request.split = {x.takeWhitenings(),
                   [&](const Problem& problem, Iterate& iterate, WorkingSet& set) {
                     return std::make_unique<SplitAdmission>(problem, iterate, set, council);
                   }};
  fit(x);
  council.finish();
}

}  // namespace sparsepath
