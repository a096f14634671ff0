#include "solvers/scalar_fusion/graph_path.hpp"

#include "runtime/cancellation.hpp"
#include "runtime/error.hpp"
#include "solvers/scalar_fusion/adaptive_edges.hpp"
#include "solvers/scalar_fusion/compensated_sum.hpp"
#include "solvers/scalar_fusion/flow_gap.hpp"
#include "solvers/scalar_fusion/fusing_lambda.hpp"
#include "solvers/scalar_fusion/graph_fusion.hpp"
#include "solvers/scalar_fusion/theta.hpp"

namespace sparsepath {
namespace {

/** Theta keeps within this factor of 1 and of the mean of y. The top is the Poisson in effect. */
constexpr double kThetaReach = 1e8;
/** On a larger graph, lambda max would cost a given grid more than its fits. */
constexpr Index kMostEdgesForLambdaMax = 50000;

class GraphPathSolver {
 public:
  GraphPathSolver(GraphProblem problem, Team& team)
      : problem_(std::move(problem)),
        team_(team),
        rows_(distinctRows(problem_.rows, problem_.graph.nodes, team)),
        cells_(pooledCells(rows_, problem_.family, team)),
        loss_(cells_, problem_.family, team),
        fusion_(problem_.graph, team) {}

  FusedPath trace(const FusedOptions& options, const ProgressCallback& onProgress) {
    findComponents();
    measureRows();
    fuseComponents();
    FusedPath path;
    path.nullDeviance = 2 * nullLoss();
    path.notes = notesFor(options.grid);
    if (problem_.adaptivePower > 0) {
      adaptEdges(problem_.graph, rows_, family(), problem_.adaptivePower, team_);
    }
    const bool isWanted =
        options.grid.values.empty() || problem_.graph.edges() <= kMostEdgesForLambdaMax;
    path.lambdaMax = isWanted ? lambdaMax() : std::numeric_limits<double>::quiet_NaN();
    traceFusedPath(
        options, [&](double lambda) { return fitAt(lambda, lambda >= path.lambdaMax); }, onProgress,
        path);
    if (lacksPearsonRoot_) {
      path.notes.push_back(
          {"DISPERSION",
           "For some models no theta makes Pearson's dispersion 1, so theirs is by likelihood. "
           "With offsets, the log link may fit better than the canonical one."});
    }
    const auto isAtFloor = [&](const FusedFit& fit) {
      return fit.coefficients[0] == thetaRange_.low;
    };
    if (problem_.thetaRule != ThetaRule::fixed && std::ranges::any_of(path.fits, isAtFloor)) {
      path.notes.push_back(
          {"DISPERSION",
           "For some models theta is at its lower limit, where the means hardly change the loss "
           "and cannot be trusted. Fix theta, or with offsets use the log link."});
    }
    return path;
  }

 private:
  [[nodiscard]] const EffectFamily& family() const { return loss_.family(); }

  /** The weighted sum of term(y, eta), where effectOf(node) gives the effects. */
  template <class EffectOf, class Term>
  [[nodiscard]] double sumOverRows(const EffectOf& effectOf, const Term& term) const {
    CompensatedSum total;
    rows_.forEach(team_, [&](Index node, const Cell& row) {
      total.add(row.weight * term(row.response, effectOf(node) + row.offset));
    });
    return total.value();
  }

  template <class Term>
  [[nodiscard]] double sumAt(Values effects, const Term& term) const {
    return sumOverRows([&](Index node) { return effects[node]; }, term);
  }

  [[nodiscard]] double pearson(Values effects) const {
    const double total =
        sumAt(effects, [&](double y, double eta) { return family().pearson(y, eta); });
    return std::isfinite(total) ? total : std::numeric_limits<double>::max();
  }

  [[nodiscard]] double nullLoss() const {
    if (isConstant_) return 0;
    const double total = sumOverRows([&](Index /*node*/) { return loss_.pooled(); },
                                     [&](double y, double eta) { return family().loss(y, eta); });
    if (total >= kTiniest && std::isfinite(total)) return total;
    throw Error("NUMERICAL_RANGE",
                "The deviance overflows or underflows. Rescale y or the weights.");
  }

  void findComponents() {
    checkCancelled();
    const Partition parts = componentsOf(problem_.graph);
    checkCancelled();
    members_.resize(parts.count);
    for (Index node = 0; node < rows_.nodes(); ++node) {
      if (loss_.hasData(node)) members_[parts.labels[node]].push_back(node);
    }
    for (const Index part : parts.labels) strayNodes_ += members_[part].empty() ? 1 : 0;
    emptyComponents_ = static_cast<Index>(std::erase(members_, IndexList{}));
  }

  void measureRows() {
    const auto& weights = problem_.rows.weights;
    const auto isShare = [](const Cell& row) { return row.response > 0 && row.response < 1; };
    // A weight counts its row that many times, but that of a proportion counts trials.
    const bool hasTrials =
        family().kind == EffectFamily::Kind::binomial && std::ranges::any_of(rows_.cells, isShare);
    observations_ = hasTrials
                        ? static_cast<double>(length(weights) - std::ranges::count(weights, 0.0))
                        : sum(weights);
    double mean = 0;
    rows_.forEach(team_, [&](Index /*node*/, const Cell& row) {
      const Slope slope = family().slope(row.response, loss_.pooled() + row.offset);
      const double reach = std::abs(loss_.pooled()) + std::abs(row.offset);
      isConstant_ = isConstant_ && std::abs(slope.value) <= slope.noiseAt(reach);
      mean += row.response * (row.weight / observations_);
    });
    thetaRange_ = {std::min(1.0, mean) / kThetaReach, std::max(1.0, mean) * kThetaReach};
  }

  void setTheta(double theta) {
    EffectFamily next = family();
    next.theta = theta;
    loss_ = CellLoss(cells_, next, team_);
  }

  /** Positive if these effects, with that many free values, call for a greater theta. */
  [[nodiscard]] double urgeOf(ThetaRule rule, Values effects, Index freedom) const {
    if (rule == ThetaRule::likelihood) {
      return sumAt(effects, [&](double y, double eta) {
        return negativeBinomialScore(y, family().mean(eta), family().theta);
      });
    }
    const double left = observations_ - static_cast<double>(freedom);
    return left > 0 ? left - pearson(effects) : 1;
  }

  /** `urgeAt` fits the effects at a theta. Its last call is at the estimate. */
  void estimateTheta(const std::function<double(double, ThetaRule)>& urgeAt) {
    const double start = family().theta;
    const auto searchBy = [&](ThetaRule rule) {
      return searchTheta([&](double theta) { return urgeAt(theta, rule); }, start, thetaRange_);
    };
    if (searchBy(problem_.thetaRule) > thetaRange_.low || problem_.thetaRule != ThetaRule::pearson)
      return;
    lacksPearsonRoot_ = true;
    searchBy(ThetaRule::likelihood);
  }

  /** Settles theta for the model with one effect for each component. */
  void fuseComponents() {
    if (problem_.thetaRule == ThetaRule::fixed) return;
    Vector effects(rows_.nodes());
    estimateTheta([&](double theta, ThetaRule rule) {
      setTheta(theta);
      for (const IndexList& nodes : members_) {
        const double level = loss_.level(nodes, 0, {});
        for (const Index node : nodes) effects[node] = level;
      }
      return urgeOf(rule, effects, length(members_));
    });
  }

  double lambdaMax() {
    checkCancelled();
    Vector pulls(rows_.nodes());
    std::vector<Slope> slopes;
    for (const IndexList& nodes : members_) {
      const double level = loss_.level(nodes, 0, {});
      slopes.resize(nodes.size());
      loss_.slopes(nodes, level, slopes);
      balance(slopes, level);
      const auto isNoise = [&](const Slope& own) {
        return std::abs(own.value) <= own.noiseAt(level);
      };
      if (std::ranges::all_of(slopes, isNoise)) continue;
      for (Index at = 0; at < length(nodes); ++at) pulls[nodes[at]] = -slopes[at].value;
    }
    return fusingLambda(fusion_.network(), pulls, team_);
  }

  FusedFit fitAt(double lambda, bool isFused) {
    Values effects;
    Partition clusters;
    const auto freedom = [&] { return clusters.count - emptyComponents_; };
    const auto solve = [&] {
      effects = isFused ? fusion_.fuse(loss_, lambda) : fusion_.solve(loss_, lambda);
      checkCancelled();
      clusters = clustersOf(problem_.graph, effects);
    };
    solve();
    // Until the first split, theta is that of the fused model.
    hasSplit_ = hasSplit_ || freedom() > length(members_);
    if (problem_.thetaRule != ThetaRule::fixed && hasSplit_) {
      estimateTheta([&](double theta, ThetaRule rule) {
        if (theta != family().theta) {
          setTheta(theta);
          solve();
        }
        return urgeOf(rule, effects, freedom());
      });
    }
    return describe(effects, clusters);
  }

  [[nodiscard]] FusedFit describe(Values effects, const Partition& clusters) {
    const double loss = sumAt(effects, [&](double y, double eta) { return family().loss(y, eta); });
    if (family().theta != scaleTheta_) {
      scaleTheta_ = family().theta;
      gapScale_ = nullLoss();
    }
    FusedFit fit;
    fit.gap = isConstant_ ? 0 : flowGap(fusion_.network(), loss_, cells_, effects) / gapScale_;
    checkCancelled();
    fit.objective = loss + fusionPenalty(fusion_.network(), effects);
    fit.deviance = 2 * loss;
    fit.clusters = clusters.count;
    fit.freedom = static_cast<double>(clusters.count - emptyComponents_);
    if (family().kind == EffectFamily::Kind::negativeBinomial) {
      fit.misfit = -2 * sumAt(effects, [&](double y, double eta) {
        return negativeBinomialLogDensity(y, family().mean(eta), family().theta);
      });
    }
    checkCancelled();
    fit.parts.assign(clusters.labels.begin(), clusters.labels.end());
    fit.values.resize(clusters.count);
    scatter(effects, clusters.labels, fit.values);
    fit.coefficients = {family().theta, pearson(effects), observations_ - fit.freedom};
    return fit;
  }

  [[nodiscard]] Index unboundedNodes(bool isUnpenalised) const {
    Index count = 0;
    for (const IndexList& nodes : members_) {
      if (!isUnpenalised) {
        count += std::isinf(loss_.root(nodes, 0)) ? length(nodes) : 0;
        continue;
      }
      for (const Index& node : nodes) count += std::isinf(loss_.root({&node, 1}, 0)) ? 1 : 0;
    }
    return count;
  }

  [[nodiscard]] std::vector<Note> notesFor(const Grid& grid) const {
    const auto counted = [](Index count) {
      return std::to_string(count) + (count == 1 ? " node" : " nodes");
    };
    std::vector<Note> notes;
    if (strayNodes_ > 0) {
      notes.push_back(
          {"NO_ROWS", "No path leads from " + counted(strayNodes_) +
                          " to a node with rows, so the effect there is that of all rows pooled."});
    }
    const Index unbounded = unboundedNodes(std::ranges::count(grid.values, 0.0) > 0);
    if (unbounded > 0) {
      const bool isBinomial = family().kind == EffectFamily::Kind::binomial;
      notes.push_back(
          {"SEPARATION",
           "At " + counted(unbounded) + (isBinomial ? " y has one class only" : " y is always 0") +
               ", and no penalty holds the effect back, so its optimum is infinite. A value 40 "
               "from the pooled effect stands in. Edges to other nodes and a positive lambda keep "
               "it finite."});
    }
    if (problem_.thetaRule != ThetaRule::fixed && family().theta == thetaRange_.high) {
      notes.push_back(
          {"DISPERSION",
           "Even the fully fused model shows no overdispersion, so theta is at its upper "
           "limit. The poisson family gives the same means."});
    }
    return notes;
  }

  GraphProblem problem_;
  Team& team_;
  CellTable rows_;
  CellTable cells_;
  CellLoss loss_;
  GraphFusion fusion_;

  /** The nodes with data, of each component that has any. */
  std::vector<IndexList> members_;
  Index emptyComponents_ = 0;
  Index strayNodes_ = 0;
  double observations_ = 0;
  /** Whether the pooled effect fits every row to within rounding. */
  bool isConstant_ = true;
  Bracket thetaRange_;
  bool hasSplit_ = false;
  bool lacksPearsonRoot_ = false;
  /** Half the null deviance, and the theta at which it was measured. */
  double gapScale_ = 0;
  double scaleTheta_ = 0;
};

}  // namespace

FusedPath fitGraphPath(GraphProblem problem, const FusedOptions& options, Team& team,
                       const ProgressCallback& onProgress) {
  return GraphPathSolver(std::move(problem), team).trace(options, onProgress);
}

}  // namespace sparsepath
