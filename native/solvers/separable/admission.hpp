#pragma once

#include <functional>

#include "solvers/separable/problem.hpp"
#include "solvers/separable/working_set.hpp"

namespace sparsepath {

/** Blocks that should not be 0, each after the negative of the lambda at which it would enter. */
using Violators = std::vector<std::pair<double, Index>>;

/** On correlated columns, most violators are satisfied once the worst few have entered. */
void keepWorst(Violators& violators, Index room);

/** Decides which blocks are in the working set. A subclass searches those outside it. */
class Admission {
 public:
  Admission(const Problem& problem, Iterate& iterate, WorkingSet& set)
      : problem_(problem), iterate_(iterate), set_(set) {}
  virtual ~Admission() = default;

  /** Moves on from the solution at `previous`: drops idle blocks and nominates candidates. */
  void advance(double previous, double lambda);

  /** Admits the candidates that seem to violate, and do. Returns whether there were any. */
  bool admitCandidates() { return admit(violatingCandidates(room())); }

  /** The same for all blocks. If it returns false, those outside are optimal at 0. */
  bool admitAny() { return admitCandidates() || admit(violatingBlocks(room())); }

  /** Tells over how many values of lambda any preparation must pay. */
  virtual void expect(Index lambdas) = 0;

  /** Makes the gradient exact outside the working set. */
  virtual void updateAll() = 0;

  /** Makes the working set's gradient exact, and the others' too if that costs no more. */
  virtual void updateSet() = 0;

  /** The largest lambda at which a block outside enters, for a `Certificate::resolution`. */
  virtual double entryLambda(double resolution) = 0;

  /** Sets the lambda of the searches below, and chooses their candidates. */
  virtual void nominate(double previous, double lambda) = 0;

  /** At most `room` of the worst. Their gradient is exact. */
  virtual Violators violatingCandidates(Index room) = 0;
  virtual Violators violatingBlocks(Index room) = 0;

 protected:
  const Problem& problem_;
  Iterate& iterate_;
  WorkingSet& set_;

 private:
  [[nodiscard]] Index room() const;
  bool admit(const Violators& violators);

  bool admitsAll_ = false;
};

using AdmissionMaker =
    std::function<std::unique_ptr<Admission>(const Problem&, Iterate&, WorkingSet&)>;

}  // namespace sparsepath
