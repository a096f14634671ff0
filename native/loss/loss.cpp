#include "loss/loss.hpp"

#include <array>
#include <string_view>

#include "runtime/error.hpp"

namespace sparsepath {
namespace {

struct Family {
  std::string_view name;
  std::unique_ptr<Loss> (*make)(const Observations&, bool intercept);
};

constexpr std::array kFamilies{
    Family{"gaussian", makeGaussianLoss},
    Family{"binomial", makeBinomialLoss},
};

/** The cost of a row, in entries of a matrix product. */
constexpr double kRowCost = 16;
constexpr Index kMostParts = 256;

}  // namespace

std::unique_ptr<Loss> makeLoss(const std::string& family, const Observations& observations,
                               bool intercept) {
  for (const Family& known : kFamilies) {
    if (known.name == family) return known.make(observations, intercept);
  }
  throw Error("INVALID_OPTION", "There is no family named " + family + ".");
}

void RowLoss::evaluate(LossPoint& point, Team& team) const {
  const Index rows = length(point.predictor);
  const Index parts = Team::tasksFor(kRowCost * static_cast<double>(rows), kMostParts);
  std::vector<LossValue> sums(parts);
  const auto add = [](LossValue& sum, const LossValue& term) {
    sum.halfDeviance += term.halfDeviance;
    sum.dualCurvature += term.dualCurvature;
  };
  team.run(parts, [&](Index part) {
    const Range piece = pieceOf(rows, parts, part, kChunkRows);
    for (Index first = piece.begin; first < piece.end; first += kChunkRows) {
      add(sums[part], evaluateChunk({first, std::min(piece.end, first + kChunkRows)}, point));
    }
  });
  point.value = {};
  for (const LossValue& sum : sums) add(point.value, sum);
  point.value.halfDeviance = std::max(point.value.halfDeviance, 0.0);
}

}  // namespace sparsepath
