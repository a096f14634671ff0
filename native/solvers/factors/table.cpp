#include "solvers/factors/table.hpp"

#include "runtime/cancellation.hpp"

namespace sparsepath {

Vector levelWeights(const FactorTable& table, Team& team) {
  Vector totals(table.levels());
  team.run(length(table.factors), [&](Index at) {
    const FactorColumn& factor = table.factors[at];
    const MutableValues own = factor.levels.of(totals);
    for (Index row = 0; row < table.rows(); ++row) own[factor.codes[row]] += table.weights[row];
  });
  return totals;
}

std::vector<LevelBlock> levelBlocks(const FactorTable& table, Values levelWeights) {
  std::vector<LevelBlock> blocks;
  for (Index at = 0; at < length(table.factors); ++at) {
    const FactorColumn& factor = table.factors[at];
    const bool isNested = factor.parent >= 0;
    std::vector<IndexList> members(isNested ? table.factors[factor.parent].levels.size() : 1);
    for (Index own = 0; own < factor.levels.size(); ++own) {
      const Index level = factor.levels.begin + own;
      if (levelWeights[level] > 0)
        members[isNested ? factor.parentLevels[own] : 0].push_back(level);
    }
    for (IndexList& levels : members) {
      if (!levels.empty()) blocks.push_back({at, std::move(levels)});
    }
  }
  return blocks;
}

FusedFit factorFit(const std::vector<LevelBlock>& blocks, const FactorCoefficients& coefficients) {
  Vector effects = coefficients.effects;
  IndexList firstMember(effects.size(), -1);
  for (const LevelBlock& block : blocks) {
    IndexList order = block.levels;
    sortManyStably(order, [&](Index a, Index b) { return effects[a] < effects[b]; });
    Index first = order.front();
    for (const Index level : order) {
      if (effects[level] != effects[first]) first = level;
      firstMember[level] = first;
    }
    if (first == order.front() && std::isfinite(effects[first])) effects[first] = 0;
  }

  FusedFit fit;
  fit.parts.assign(effects.size(), -1);
  for (Index level = 0; level < length(effects); ++level) {
    if (firstMember[level] == level) {
      fit.parts[level] = static_cast<std::int32_t>(fit.clusters++);
      fit.values.push_back(effects[level]);
    } else if (firstMember[level] >= 0) {
      fit.parts[level] = fit.parts[firstMember[level]];
    }
  }
  const Vector& slopes = coefficients.slopes;
  fit.coefficients = {coefficients.intercept};
  fit.coefficients.insert(fit.coefficients.end(), slopes.begin(), slopes.end());
  const Index used = length(slopes) - std::count(slopes.begin(), slopes.end(), 0.0);
  fit.freedom = static_cast<double>(1 + used + fit.clusters - length(blocks));
  return fit;
}

}  // namespace sparsepath
