#include "loss/concordance.hpp"

#include "runtime/cancellation.hpp"
#include "runtime/error.hpp"

namespace sparsepath {
namespace {

/** The weight of a changing set of rows, by score, in a Fenwick tree. */
class ScoreTally {
 public:
  explicit ScoreTally(Vector scores) : scores_(std::move(scores)), sums_(scores_.size() + 1) {
    sortMany(scores_);
  }

  void add(double score, double weight) {
    for (Index at = countBelow(score) + 1; at < length(sums_); at += at & -at) sums_[at] += weight;
  }

  /** The weight below a score, and half of that at it. */
  [[nodiscard]] double beaten(double score) const {
    return (prefix(countBelow(score)) + prefix(countBelow(score) + 1)) / 2;
  }

  [[nodiscard]] double total() const { return prefix(length(scores_)); }

 private:
  [[nodiscard]] Index countBelow(double score) const {
    return std::lower_bound(scores_.begin(), scores_.end(), score) - scores_.begin();
  }

  [[nodiscard]] double prefix(Index count) const {
    double weight = 0;
    for (; count > 0; count -= count & -count) weight += sums_[count];
    return weight;
  }

  Vector scores_;
  Vector sums_;
};

struct Pairs {
  double concordant = 0;
  double all = 0;
};

/** Goes back in time. A row censored at the time of an event counts as outlasting it. */
void countPairs(const SurvivalData& data, Values scores, IndexList rows, Pairs& pairs) {
  const auto end = [&](Index row) { return std::pair(data.stop[row], -data.status[row]); };
  sortMany(rows, [&](Index a, Index b) { return end(a) > end(b); });
  IndexList byStart = rows;
  sortMany(byStart, [&](Index a, Index b) { return data.start[a] > data.start[b]; });
  Vector own;
  gather(scores, rows, own);
  ScoreTally tally(std::move(own));
  Index joined = 0;
  Index left = 0;
  for (const Index event : rows) {
    if (data.status[event] == 0) continue;
    for (; end(rows[joined]) > end(event); ++joined) {
      tally.add(scores[rows[joined]], data.weights[rows[joined]]);
    }
    for (; data.start[byStart[left]] >= data.stop[event]; ++left) {
      tally.add(scores[byStart[left]], -data.weights[byStart[left]]);
    }
    if (joined == left) continue;
    pairs.concordant += data.weights[event] * tally.beaten(scores[event]);
    pairs.all += data.weights[event] * tally.total();
  }
}

}  // namespace

double concordance(const SurvivalData& data, Values scores) {
  Pairs pairs;
  for (IndexList& rows : data.strata()) countPairs(data, scores, std::move(rows), pairs);
  if (!(pairs.all > 0)) {
    throw Error("INVALID_RESPONSE",
                "A fold has no event that another of its rows outlasts, so it has no concordance. "
                "Use fewer folds, or another metric if there is one.");
  }
  return pairs.concordant / pairs.all;
}

}  // namespace sparsepath
