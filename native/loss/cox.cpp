#include "kernels/dispatch.hpp"
#include "loss/risk_sets.hpp"
#include "runtime/cancellation.hpp"
#include "runtime/random.hpp"

namespace sparsepath {
namespace {

/** A hazard ratio of e to this power is as good as infinite. */
constexpr double kDivergentSpread = 25;
/** The cost of following an edge, in entries of a matrix product. */
constexpr double kEdgeCost = 12;

/** Passes shares along edges. Along a chain, each sum reaches the next without a trip to memory. */
struct Relay {
  double* nodes;
  Index last = -1;
  double carried = 0;

  void pass(Index from, Index to, double share) {
    if (from != last) carried = nodes[from];
    carried = nodes[to] += share * carried;
    last = to;
  }
};

/**
 * The negative log partial likelihood, the sum over terms of weight log(sum of w exp(eta)) less the
 * events' w eta. Each node is held relative to its largest row, so no spread of hazards overflows.
 */
class CoxLoss final : public Loss {
 public:
  explicit CoxLoss(const LossInput& input)
      : Loss(input.observations, {.coupled = true, .separates = true}),
        sets_(SurvivalData(data), input.family.parameter != 0),
        strata_(SurvivalData(data).strata()),
        eventWeights_(data.rows()),
        logWeights_(data.rows()),
        shares_{0, length(sets_.edges)},
        expected_{shares_.end, shares_.end + data.rows()},
        logSums_{expected_.end, expected_.end + length(sets_.terms)} {
    checkCancelled();
    const SurvivalData survival(data);
    for (Index row = 0; row < data.rows(); ++row) {
      eventWeights_[row] = data.weights[row] * survival.status[row];
      if (data.weights[row] > 0) logWeights_[row] = std::log(data.weights[row]);
    }
  }

  void evaluate(LossPoint& point, Team& /*team*/) const override {
    checkCancelled();
    point.state.resize(logSums_.end);
    checkCancelled();
    sumRiskSets(point);
    const Values logSums = logSums_.of(point.state);
    double loss = -sets_.leastLoss - inner(eventWeights_, point.predictor) -
                  inner(eventWeights_, data.offset);
    for (Index term = 0; term < length(logSums); ++term) {
      loss += sets_.terms[term].weight * logSums[term];
    }
    point.value = {std::max(loss, 0.0), kInfinity};
    checkCancelled();
    differentiate(point);
  }

  /** The weighted sum of the covariances of v within the risk sets. */
  void multiplyHessian(const LossPoint& point, Values v, MutableValues out) const override {
    const Values shares = shares_.of(point.state);
    const Values expected = expected_.of(point.state);
    Vector& means = first_;
    Vector& flows = second_;
    checkCancelled();
    means.assign(v.begin(), v.end());
    means.resize(sets_.nodes, 0.0);
    Relay up{means.data()};
    for (Index k = 0; k < length(shares); ++k)
      up.pass(sets_.edges[k].from, sets_.edges[k].to, shares[k]);
    flows.assign(sets_.nodes, 0.0);
    for (const auto& [node, weight] : sets_.terms) flows[node] += weight * means[node];
    Relay down{flows.data()};
    for (Index k = length(shares) - 1; k >= 0; --k) {
      down.pass(sets_.edges[k].to, sets_.edges[k].from, shares[k]);
    }
    for (Index row = 0; row < data.rows(); ++row) out[row] = expected[row] * v[row] - flows[row];
  }

  [[nodiscard]] double hessianCost() const override {
    return 2 * kEdgeCost * static_cast<double>(shares_.size()) + 4 * Loss::hessianCost();
  }

  [[nodiscard]] bool diverges(const LossPoint& point) const override {
    Vector links;
    return std::ranges::any_of(strata_, [&](Indices rows) {
      gather(point.predictor, rows, links);
      const auto [least, most] = std::ranges::minmax(links);
      return most - least > kDivergentSpread;
    });
  }

  /** A shift of a whole stratum changes nothing, so this sums to 0 in each. */
  [[nodiscard]] Vector contrast() const override {
    if (strata_.size() < 2) return {};
    Random random(0);
    Vector out(data.rows());
    Vector weights;
    for (const IndexList& rows : strata_) {
      gather(data.weights, rows, weights);
      Vector draws(rows.size());
      for (double& draw : draws) draw = random.uniform();
      const double mean = inner(weights, draws) / sum(weights);
      for (Index k = 0; k < length(rows); ++k) out[rows[k]] = weights[k] * (draws[k] - mean);
    }
    return out;
  }

  /** Each term adds its weight over its sum to the hazard (Breslow, 1972; Efron, 1977). */
  [[nodiscard]] Baseline baseline(const LossPoint& point) const override {
    const Values logSums = logSums_.of(point.state);
    Baseline out;
    double pivot = 0;
    double hazard = 0;
    Index term = 0;
    for (const auto& [row, termsEnd, startsStratum] : sets_.times) {
      if (startsStratum) hazard = 0;
      for (; term < termsEnd; ++term) {
        const double rise = -logSums[term] - pivot;
        if (hazard == 0 || rise > kDivergentSpread) {
          hazard = hazard > 0 ? hazard * std::exp(-rise) : 0;
          pivot = -logSums[term];
        }
        hazard += sets_.terms[term].weight * std::exp(-logSums[term] - pivot);
      }
      out.rows.push_back(row);
      out.logHazards.push_back(pivot + std::log(hazard));
    }
    return out;
  }

 private:
  /** Finds each edge's share of the node that it enters, and the log of each term's sum. */
  void sumRiskSets(LossPoint& point) const {
    const MutableValues shares = shares_.of(point.state);
    const MutableValues logSums = logSums_.of(point.state);
    Vector& pivots = first_;
    Vector& sums = second_;
    pivots.assign(sets_.nodes, -kInfinity);
    for (Index row = 0; row < data.rows(); ++row) {
      pivots[row] = point.predictor[row] + (data.offset[row] + logWeights_[row]);
    }
    for (const auto& [from, to] : sets_.edges) pivots[to] = std::max(pivots[to], pivots[from]);
    for (Index k = 0; k < length(shares); ++k) {
      shares[k] = pivots[sets_.edges[k].from] - pivots[sets_.edges[k].to];
    }
    checkCancelled();
    loops().exp(shares.data(), length(shares), shares.data());
    sums.assign(data.rows(), 1.0);
    sums.resize(sets_.nodes, 0.0);
    for (Index k = 0; k < length(shares); ++k) {
      shares[k] *= sets_.factors[k] * sums[sets_.edges[k].from];
      sums[sets_.edges[k].to] += shares[k];
    }
    for (Index k = 0; k < length(shares); ++k) shares[k] /= sums[sets_.edges[k].to];
    for (Index term = 0; term < length(logSums); ++term) {
      logSums[term] = sums[sets_.terms[term].node] - 1;
    }
    checkCancelled();
    loops().log1p(logSums.data(), length(logSums), logSums.data());
    for (Index term = 0; term < length(logSums); ++term) {
      logSums[term] += pivots[sets_.terms[term].node];
    }
  }

  /** Hands each term's weight back to the rows, by their shares and by the squares of those. */
  void differentiate(LossPoint& point) const {
    const Values shares = shares_.of(point.state);
    Vector& expected = first_;
    Vector& squares = second_;
    expected.assign(sets_.nodes, 0.0);
    for (const auto& [node, weight] : sets_.terms) expected[node] += weight;
    squares = expected;
    for (Index k = length(shares) - 1; k >= 0; --k) {
      const auto [from, to] = sets_.edges[k];
      expected[from] += shares[k] * expected[to];
      squares[from] += square(shares[k]) * squares[to];
    }
    checkCancelled();
    const Range rows{0, data.rows()};
    std::copy_n(expected.begin(), rows.size(), expected_.of(point.state).begin());
    // The expected events bound the Hessian, and so does twice its diagonal. The smaller serves.
    const bool isConcentrated = 2 * sum(rows.of(squares)) > sum(rows.of(expected));
    for (Index row = 0; row < rows.size(); ++row) {
      point.residual[row] = eventWeights_[row] - expected[row];
      const double diagonal = std::max(expected[row] - squares[row], kEpsilon * expected[row]);
      point.curvature[row] = isConcentrated ? 2 * diagonal : expected[row];
    }
  }

  RiskSets sets_;
  std::vector<IndexList> strata_;
  Vector eventWeights_;
  Vector logWeights_;
  // The parts of a point's state.
  Range shares_;
  Range expected_;
  Range logSums_;
  // Scratch, by node.
  mutable Vector first_;
  mutable Vector second_;
};

}  // namespace

std::unique_ptr<Loss> makeCox(const LossInput& input) { return std::make_unique<CoxLoss>(input); }

}  // namespace sparsepath
