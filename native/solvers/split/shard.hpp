#pragma once

#include "solvers/separable/posed_problem.hpp"
#include "solvers/split/ranks.hpp"

namespace sparsepath {

/** What one rank holds. Lower ranks have lower groups, so their blocks follow one another. */
struct Holding {
  Range groups;
  /** The columns of those groups, ascending. */
  IndexList columns;
};

/**
 * What rank 0 asks. An order for columns lists them. One for a search goes on with its argument,
 * the lambdas for `nominate` if they are new, the residual's version, the residual if that is new,
 * and the working set's blocks.
 */
enum class Errand { finish, sendColumns, updateAll, entryLambda, checkCandidates, checkAll };

/** The screening of one rank's columns. It never solves: it follows rank 0's residual. */
class Shard {
 public:
  /** `x` has the holding's columns alone, and the request is that of all columns. */
  Shard(const Matrix& x, const PathRequest& whole, const Holding& holding, Team& team);

  /** Its columns, their means and variances, and then each orthonormal group's whitening. */
  [[nodiscard]] Message survey() const;

  [[nodiscard]] Index blocks() const { return problem().penalty.blocks(); }

  /** Tells the number that its first block has on rank 0. */
  void placeAt(Index firstBlock) { firstBlock_ = firstBlock; }

  Message answer(Errand errand, Message& order);

 private:
  [[nodiscard]] const Problem& problem() const { return posed_.problem(); }
  [[nodiscard]] Message copyColumns(Indices wanted) const;
  void follow(Message& order);

  const Matrix& x_;
  const Holding& holding_;
  PathRequest request_;
  PosedProblem posed_;
  Iterate iterate_;
  WorkingSet set_;
  SteeringDesign steering_;
  Screening screening_;
  Index firstBlock_ = 0;
};

}  // namespace sparsepath
