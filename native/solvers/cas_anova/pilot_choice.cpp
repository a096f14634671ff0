#include "solvers/cas_anova/pilot_choice.hpp"

#include "runtime/cancellation.hpp"
#include "runtime/random.hpp"
#include "solvers/cas_anova/level_solver.hpp"
#include "solvers/scalar_fusion/effect_family.hpp"

namespace sparsepath {
namespace {

constexpr Index kPilotFolds = 5;
constexpr Index kPilotLambdas = 51;
constexpr double kPilotMinRatio = 1e-5;
/** The search ends this many values past the best, once the loss is that many times the least. */
constexpr Index kPilotPatience = 8;
constexpr double kPilotSetback = 1.02;

/** The rows of each fold. Classes are spread evenly. */
std::vector<IndexList> dealPilotFolds(const FactorTable& table, std::uint64_t seed) {
  IndexList rows;
  for (Index row = 0; row < table.rows(); ++row) {
    if (table.weights[row] > 0) rows.push_back(row);
  }
  Random(seed).shuffle(rows);
  if (table.isBinomial) {
    sortManyStably(rows, [&](Index a, Index b) { return table.response[a] < table.response[b]; });
  }
  std::vector<IndexList> folds(std::min(kPilotFolds, length(rows)));
  for (Index at = 0; at < length(rows); ++at) folds[at % length(folds)].push_back(rows[at]);
  return folds;
}

bool canBeFitted(const FactorTable& table) {
  const auto hasRow = [&](double unlike) {
    for (Index row = 0; row < table.rows(); ++row) {
      if (table.weights[row] > 0 && (!table.isBinomial || table.response[row] != unlike))
        return true;
    }
    return false;
  };
  return hasRow(0) && hasRow(1);
}

Vector effectsIn(const FusedFit& fit) {
  Vector effects;
  effects.reserve(fit.parts.size());
  for (const Index cluster : fit.parts) effects.push_back(cluster < 0 ? 0 : fit.values[cluster]);
  return effects;
}

double heldOutLoss(const FactorTable& table, Indices rows, const FusedFit& fit) {
  const EffectFamily family{table.isBinomial ? EffectFamily::Kind::binomial
                                             : EffectFamily::Kind::gaussian};
  const Vector effects = effectsIn(fit);
  double loss = 0;
  for (const Index row : rows) {
    double link = table.offset[row] + fit.coefficients[0];
    for (const FactorColumn& factor : table.factors) {
      link += effects[factor.levels.begin + factor.codes[row]];
    }
    for (Index col = 0; col < length(table.covariates); ++col) {
      link += fit.coefficients[col + 1] * table.covariates[col].values[row];
    }
    loss += table.weights[row] * family.loss(table.response[row], link);
  }
  return loss;
}

/** The position of the least held-out loss. The folds go down the values side by side. */
Index crossValidatePilot(const FactorTable& table, Values lambdas, double tolerance,
                         std::uint64_t seed, Team& team, double& worstGap) {
  std::vector<std::pair<IndexList, std::unique_ptr<LevelSolver>>> folds;
  for (IndexList& held : dealPilotFolds(table, seed)) {
    Vector weights(table.weights.begin(), table.weights.end());
    for (const Index row : held) weights[row] = 0;
    FactorTable training = table;
    training.weights = weights;
    if (!canBeFitted(training)) continue;
    folds.emplace_back(std::move(held),
                       std::make_unique<LevelSolver>(training, Values(), tolerance, team));
  }
  Index best = 0;
  double least = kInfinity;
  for (Index at = 0; at < length(lambdas); ++at) {
    double loss = 0;
    for (const auto& [held, solver] : folds) {
      const FusedFit fit = solver->fitAt(lambdas[at]);
      worstGap = std::max(worstGap, fit.gap);
      loss += heldOutLoss(table, held, fit);
    }
    if (at >= best + kPilotPatience && loss > kPilotSetback * least) break;
    if (loss >= least) continue;
    least = loss;
    best = at;
  }
  return best;
}

}  // namespace

LevelPilot fitLevelPilot(const FactorTable& table, std::optional<double> lambda, double tolerance,
                         std::uint64_t seed, Team& team) {
  LevelSolver solver(table, {}, tolerance, team);
  LevelPilot pilot;
  if (lambda) {
    pilot.lambda = *lambda;
  } else {
    const Vector lambdas = Grid{{}, kPilotLambdas, kPilotMinRatio}.below(solver.lambdaMax());
    pilot.lambda = lambdas[crossValidatePilot(table, lambdas, tolerance, seed, team, pilot.gap)];
  }
  const FusedFit fit = solver.fitAt(pilot.lambda);
  pilot.effects = effectsIn(fit);
  pilot.gap = std::max(pilot.gap, fit.gap);
  return pilot;
}

}  // namespace sparsepath
