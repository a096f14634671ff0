#include "solvers/scalar_fusion/graph_fusion.hpp"

#include "runtime/cancellation.hpp"
#include "solvers/scalar_fusion/coarse_flows.hpp"
#include "solvers/scalar_fusion/ties.hpp"

namespace sparsepath {
namespace {

/** A task takes pieces until it has this many nodes, and finishes any smaller piece in its cache.
 */
constexpr Index kTaskNodes = 4096;
/** Flows this many times the slopes that drive them would cost the cuts their last digits. */
constexpr double kStaleFlow = 16;
/** A guess is given up once it has cost this many passes over the nodes, or this many rounds. */
constexpr Index kMendingPasses = 4;
constexpr Index kMostMendings = 16;

}  // namespace

Values GraphFusion::solve(const NodeLoss& loss, double lambda) {
  const bool isNear = lambda <= 2 * network_.lambda();
  const bool isWarm = reuseFlows(loss, lambda);
  if (isWarm && isNear && mendClusters(loss)) return finish(loss);
  return solveFrom(loss, lambda, isWarm ? Vector() : coarseFlows(graph_, loss, lambda, team_));
}

Values GraphFusion::solveFrom(const NodeLoss& loss, double lambda, Values flows) {
  network_.open(lambda, 1);
  for (Index edge = 0; edge < length(flows); ++edge) {
    Channel& channel = network_.channels[edge];
    const double flow = direction(graph_.from[edge], graph_.to[edge]) * flows[edge];
    channel.flow = std::clamp(flow, -channel.capacity, channel.capacity);
  }
  divide(loss, firstIndices(graph_.nodes));
  return finish(loss);
}

Values GraphFusion::fuse(const NodeLoss& loss, double lambda) {
  reuseFlows(loss, lambda);
  Splitter splitter(network_, loss, division_, team_);
  for (const Piece& piece : splitter.partsOf(firstIndices(graph_.nodes))) splitter.settle(piece);
  return finish(loss);
}

Values GraphFusion::finish(const NodeLoss& loss) {
  if (!allFinite(division_.values)) throwOverflow();
  fillEmptyNodes(network_, loss, division_.values, division_.blurs);
  team_.checkCancelled();
  mergeNearTies(graph_, division_.values, division_.blurs);
  return division_.values;
}

/**
 * Guesses that the last solve's jumps keep their signs, which leaves each cluster a problem of its
 * own, and solves again wherever that proves wrong. False if the faults do not die out.
 */
bool GraphFusion::mendClusters(const NodeLoss& loss) {
  closeJumps();
  IndexList nodes = firstIndices(graph_.nodes);
  for (Index rounds = 0, budget = kMendingPasses * graph_.nodes; !nodes.empty(); ++rounds) {
    budget -= length(nodes);
    if (budget < 0 || rounds == kMostMendings) return false;
    divide(loss, nodes);
    nodes = reopenFaults();
  }
  return true;
}

void GraphFusion::closeJumps() {
  const Vector& values = division_.values;
  for (Index node = 0; node < graph_.nodes; ++node) {
    const Range arcs = network_.arcsOf(node);
    for (Index arc = arcs.begin; arc < arcs.end; ++arc) {
      const Index head = network_.headOf(arc);
      if (values[node] == values[head]) continue;
      Channel& channel = network_.channels[network_.edgeOf(arc)];
      channel.flow =
          std::copysign(channel.capacity, direction(node, head) * (values[node] - values[head]));
      network_.close(arc);
    }
  }
}

/** Whether an arc is closed, and its flow runs uphill or its tail has found no value. */
bool GraphFusion::isWrong(Index node, Index arc) const {
  if (network_.isOpen(arc)) return false;
  const double flow = network_.flowAlong(node, arc);
  const double fall = division_.values[node] - division_.values[network_.headOf(arc)];
  return flow != 0 && (division_.isLoose[node] != 0 || std::copysign(1.0, flow) * fall < 0);
}

/** The nodes of the clusters at both ends of each closed arc that is wrong, joined up again. */
IndexList GraphFusion::reopenFaults() {
  std::vector<bool> isFaulty(graph_.nodes);
  IndexList nodes;
  const auto include = [&](Index node) {
    if (!isFaulty[node]) nodes.push_back(node);
    isFaulty[node] = true;
  };
  for (Index node = 0; node < graph_.nodes; ++node) {
    const Range arcs = network_.arcsOf(node);
    for (Index arc = arcs.begin; arc < arcs.end; ++arc) {
      if (!isWrong(node, arc)) continue;
      include(node);
      include(network_.headOf(arc));
    }
  }
  for (Index at = 0; at < length(nodes); ++at) {
    const Range arcs = network_.arcsOf(nodes[at]);
    for (Index arc = arcs.begin; arc < arcs.end; ++arc) {
      if (network_.isOpen(arc)) include(network_.headOf(arc));
    }
  }
  sortMany(nodes);
  for (const Index node : nodes) {
    const Range arcs = network_.arcsOf(node);
    for (Index arc = arcs.begin; arc < arcs.end; ++arc) {
      if (isFaulty[network_.headOf(arc)]) network_.reopen(arc);
    }
  }
  return nodes;
}

void GraphFusion::divide(const NodeLoss& loss, Indices nodes) {
  std::vector<Piece> pieces = Splitter(network_, loss, division_, team_).partsOf(nodes);
  while (!pieces.empty()) pieces = splitAll(loss, pieces);
}

/** False if it starts from no flow. */
bool GraphFusion::reuseFlows(const NodeLoss& loss, double lambda) {
  double largest = 0;
  for (const Channel& channel : network_.channels)
    largest = std::max(largest, std::abs(channel.flow));
  IndexList nodes;
  for (Index node = 0; largest > 0 && node < graph_.nodes; ++node) {
    if (loss.hasData(node)) nodes.push_back(node);
  }
  double supply = 0;
  if (!nodes.empty()) {
    std::vector<Slope> slopes(nodes.size());
    loss.slopes(nodes, loss.level(nodes, 0, {}), slopes);
    for (const Slope& slope : slopes) supply += std::abs(slope.value);
  }
  const double scale = lambda < network_.lambda() ? lambda / network_.lambda() : 1;
  const bool isFresh = scale * largest <= kStaleFlow * supply;
  network_.open(lambda, isFresh ? scale : 0);
  return isFresh && scale * largest > 0;
}

/** Splits each piece once or more, and returns the large parts that are left. */
std::vector<Piece> GraphFusion::splitAll(const NodeLoss& loss, const std::vector<Piece>& pieces) {
  IndexList starts{0};
  for (Index at = 0, nodes = 0; at < length(pieces); ++at) {
    nodes += pieces[at].nodes.size();
    if (nodes < kTaskNodes && at + 1 < length(pieces)) continue;
    starts.push_back(at + 1);
    nodes = 0;
  }
  std::vector<std::vector<Piece>> left(length(starts) - 1);
  team_.run(length(left), [&](Index task) {
    Splitter splitter(network_, loss, division_, team_);
    std::vector<Piece> stack;
    for (Index at = starts[task]; at < starts[task + 1]; ++at) splitter.split(pieces[at], stack);
    for (Index finished = 0; !stack.empty();) {
      const Piece piece = stack.back();
      stack.pop_back();
      if (piece.nodes.size() >= kTaskNodes || finished >= 16 * kTaskNodes) {
        left[task].push_back(piece);
      } else {
        finished += piece.nodes.size();
        splitter.split(piece, stack);
      }
    }
  });
  std::vector<Piece> parts;
  for (const std::vector<Piece>& own : left) parts.insert(parts.end(), own.begin(), own.end());
  return parts;
}

}  // namespace sparsepath
