#pragma once

#include "solvers/split/council.hpp"

namespace sparsepath {

/**
 * Has each rank search its own blocks. Processors may round differently, so a rank's verdict on its
 * blocks is final, and only rank 0 decides what follows from the verdicts.
 */
class SplitAdmission final : public Admission {
 public:
  SplitAdmission(const Problem& problem, Iterate& iterate, WorkingSet& set, Council& council);

  /** The shards have prepared already. */
  void expect(Index /*lambdas*/) override {}
  void updateAll() override { ask(Errand::updateAll, 0); }
  void updateSet() override { updateGradient(problem_, set_.columns(), iterate_); }
  double entryLambda(double resolution) override;
  void nominate(double previous, double lambda) override { newLambdas_ = {previous, lambda}; }
  Violators violatingCandidates(Index room) override {
    return search(Errand::checkCandidates, room);
  }
  Violators violatingBlocks(Index room) override { return search(Errand::checkAll, room); }

 private:
  std::vector<Message> ask(Errand errand, double argument);
  Violators search(Errand errand, Index room);

  Council& council_;
  /** They go with the next order. */
  Vector newLambdas_;
  Index sentVersion_ = -1;
};

}  // namespace sparsepath
