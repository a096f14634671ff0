#include <tuple>

#include "kernels/dispatch.hpp"
#include "kernels/pair_loop.hpp"
#include "runtime/cancellation.hpp"
#include "solvers/fabs/score_loss.hpp"

namespace sparsepath {
namespace {

PairLoop& pairLoop() {
#ifdef __x86_64__
  static const InstructionLevel level = instructionLevel();
  if (level == InstructionLevel::avx512) return avx512::sweepPairs;
  if (level == InstructionLevel::avx2) return avx2::sweepPairs;
#endif
  return baseline::sweepPairs;
}

/** Numbers, which are all events, or the columns time, status, start and stratum. */
struct RankedResponse {
  Values values;
  Index rows;

  [[nodiscard]] bool isSurvival() const { return length(values) > rows; }
  [[nodiscard]] bool isEvent(Index row) const { return !isSurvival() || values[rows + row] != 0; }
  [[nodiscard]] double stratum(Index row) const {
    return isSurvival() ? values[3 * rows + row] : 0;
  }

  /** A row that is censored at the time of an event outlasts it. */
  [[nodiscard]] auto place(Index row) const {
    return std::tuple(stratum(row), values[row], !isEvent(row));
  }
};

/** Once the rows are sorted, those that outlast an event are a range. No pair is ever stored. */
class RankMoveLoss final : public ScoreMoveLoss {
 public:
  /** `pairScale` is n / (n - 1). */
  RankMoveLoss(const CentredColumns& columns, const RankedResponse& y, double pairScale,
               double sigma, Team& team)
      : ScoreMoveLoss(columns, {.coefficientUnit = sigma, .hasIntercept = false}), team_(team) {
    IndexList rows = rowsWithWeight();
    sortManyStably(rows, [&](Index a, Index b) { return y.place(a) < y.place(b); });
    gather(columns.shares(), rows, weights_);
    for (double& weight : weights_) weight *= std::sqrt(pairScale);
    keys_.resize(rows.size());

    double pairs = 0;
    Range later{length(rows), length(rows)};
    for (Index at = length(rows) - 2; at >= 0; --at) {
      if (y.stratum(rows[at]) != y.stratum(rows[at + 1])) later.end = at + 1;
      if (y.place(rows[at]) != y.place(rows[at + 1])) later.begin = at + 1;
      if (!y.isEvent(rows[at]) || later.size() == 0) continue;
      events_.push_back({at, later});
      pairs += static_cast<double>(later.size());
    }
    parts_.resize(Team::tasksFor(pairs / kPairsPerRead, kMostParts));
    start(std::move(rows));
  }

 private:
  static constexpr double kPairsPerRead = 4;
  static constexpr Index kMostParts = 32;

  struct Event {
    Index row;
    Range later;
  };

  struct Part {
    double value = 0;
    Vector slopes;
  };

  Evaluation evaluate(Values scores, MutableValues slopes) override {
    const auto [lowest, highest] = std::minmax_element(scores.begin(), scores.end());
    const bool isExponential = *highest - *lowest <= kWidestScoreGap;
    for (Index at = 0; at < length(scores); ++at) keys_[at] = scores[at] - (*lowest + *highest) / 2;
    if (isExponential) loops().exp(keys_.data(), length(keys_), keys_.data());

    team_.run(length(parts_), [&](Index part) { sweepPart(part, isExponential); });
    Evaluation out;
    std::fill(slopes.begin(), slopes.end(), 0.0);
    for (const Part& part : parts_) {
      out.value += part.value;
      addScaled(1, part.slopes, slopes);
    }
    return out;
  }

  /** The parts take the events in turn, which evens out their work. */
  void sweepPart(Index part, bool isExponential) {
    PairLoop& sweep = pairLoop();
    Vector& slopes = parts_[part].slopes;
    slopes.assign(keys_.size(), 0.0);
    double value = 0;
    for (Index at = part; at < length(events_); at += length(parts_)) {
      team_.checkCancelled();
      const auto& [row, later] = events_[at];
      value += sweep({keys_.data(), isExponential, weights_.data(), row, later.begin, later.end},
                     slopes.data());
    }
    parts_[part].value = value;
  }

  Team& team_;
  Vector weights_;
  Vector keys_;
  std::vector<Event> events_;
  std::vector<Part> parts_;
};

}  // namespace

std::unique_ptr<MoveLoss> makeRankLoss(const CentredColumns& columns, Values response,
                                       double sampleSize, double sigma, Team& team) {
  const double pairScale = sampleSize / std::max(sampleSize - 1, 1.0);
  return std::make_unique<RankMoveLoss>(columns, RankedResponse{response, length(columns.shares())},
                                        pairScale, sigma, team);
}

}  // namespace sparsepath
