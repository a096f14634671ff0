#include "solvers/split/shard.hpp"

namespace sparsepath {
namespace {

Grouping groupingWithin(const Grouping& whole, const Holding& holding) {
  const auto isHeld = [&](Index group) {
    return group >= holding.groups.begin && group < holding.groups.end;
  };
  Grouping own;
  own.groups = holding.groups.size();
  own.columns.reserve(holding.columns.size());
  own.groupOf.reserve(holding.columns.size());
  Index place = 0;
  for (Index member = 0; member < length(whole.columns); ++member) {
    if (!isHeld(whole.groupOf[member])) continue;
    while (holding.columns.at(place) < whole.columns[member]) ++place;
    own.columns.push_back(place);
    own.groupOf.push_back(whole.groupOf[member] - holding.groups.begin);
  }
  for (const auto& [group, kernel] : whole.kernels) {
    if (isHeld(group)) own.kernels[group - holding.groups.begin] = kernel;
  }
  return own;
}

PenaltyOptions penaltyWithin(const PenaltyOptions& whole, const Holding& holding, Index outputs) {
  PenaltyOptions own = whole;
  const Values groupWeights = holding.groups.of(whole.groupWeights);
  own.groupWeights = Vector(groupWeights.begin(), groupWeights.end());
  gather(whole.l1Weights, holding.columns, own.l1Weights);
  if (!whole.bounds.empty()) gather(whole.bounds, holding.columns, own.bounds);
  if (whole.pilot.empty()) return own;
  own.pilot.clear();
  for (const Index col : holding.columns) {
    const Values pilot = Range{col * outputs, (col + 1) * outputs}.of(whole.pilot);
    own.pilot.insert(own.pilot.end(), pilot.begin(), pilot.end());
  }
  return own;
}

/** Only what poses the problem. */
PathRequest requestWithin(const PathRequest& whole, const Holding& holding) {
  PathRequest own;
  own.family = whole.family;
  own.response = whole.response;
  own.weights = whole.weights;
  own.offset = whole.offset;
  own.intercept = whole.intercept;
  own.standardization = whole.standardization;
  own.grouping = groupingWithin(whole.grouping, holding);
  own.penalty = penaltyWithin(whole.penalty, holding, whole.standardization.outputs);
  return own;
}

}  // namespace

Shard::Shard(const Matrix& x, const PathRequest& whole, const Holding& holding, Team& team)
    : x_(x),
      holding_(holding),
      request_(requestWithin(whole, holding)),
      posed_(x, request_, team),
      iterate_(problem()),
      set_(problem().penalty),
      steering_(problem().design),
      screening_(problem(), iterate_, set_, steering_) {
  screening_.expect(whole.grid.size());
}

Message Shard::survey() const {
  Vector room;
  room.reserve(1 + 3 * holding_.columns.size());
  Message survey(std::move(room));
  survey.putList(holding_.columns);
  for (const auto& [mean, variance] : posed_.summaries()) {
    survey.put(mean);
    survey.put(variance);
  }
  if (request_.standardization.kind != Standardization::orthonormal) return survey;
  for (const ColumnMix& mix : posed_.standardized().mixes()) {
    survey.putList(mix.basis);
    survey.put(posed_.standardized().truncated());
  }
  return survey;
}

Message Shard::copyColumns(Indices wanted) const {
  std::vector<ColumnRecipe> recipes;
  for (const Index col : wanted) {
    const auto found = std::ranges::lower_bound(holding_.columns, col);
    if (found == holding_.columns.end() || *found != col) continue;
    recipes.push_back({found - holding_.columns.begin(), 0, 1});
  }
  const std::unique_ptr<Design> design = x_.design(recipes, problem().team);
  const double one = 1;
  Message copies;
  Vector values;
  for (Index at = 0; at < length(recipes); ++at) {
    values.assign(x_.rows(), 0.0);
    design->accumulate({&at, 1}, {&one, 1}, {}, values);
    copies.put(holding_.columns[recipes[at].source]);
    copies.putList(values);
  }
  return copies;
}

void Shard::follow(Message& order) {
  const Values lambdas = order.list();
  iterate_.version = order.index();
  std::ranges::copy(order.list(), iterate_.point.residual.begin());
  set_.retain([](Index) { return false; });
  for (const Index block : order.indices()) {
    if (block >= firstBlock_ && block < firstBlock_ + blocks()) set_.add(block - firstBlock_);
  }
  if (!lambdas.empty()) screening_.nominate(lambdas[0], lambdas[1]);
}

Message Shard::answer(Errand errand, Message& order) {
  if (errand == Errand::sendColumns) return copyColumns(order.indices());
  const double argument = order.number();
  follow(order);
  Message reply;
  Violators violators;
  if (errand == Errand::updateAll) {
    screening_.updateAll();
  } else if (errand == Errand::entryLambda) {
    reply.put(screening_.entryLambda(argument));
  } else if (errand == Errand::checkCandidates) {
    violators = screening_.violatingCandidates(static_cast<Index>(argument));
  } else {
    // A forecast rests on the gradient of every block, as any may leave the set.
    screening_.updateSet();
    violators = screening_.violatingBlocks(static_cast<Index>(argument));
  }
  for (const auto& [priority, block] : violators) {
    reply.put(priority);
    reply.put(firstBlock_ + block);
  }
  return reply;
}

}  // namespace sparsepath
