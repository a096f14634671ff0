#include "solvers/convex_clustering/partition_score.hpp"

#include <numbers>
#include <utility>

#include "runtime/cancellation.hpp"

namespace sparsepath {
namespace {

/** -2 log-likelihood of counts, at their own shares. */
double misfitOfCounts(Values counts) {
  const double total = sum(counts);
  double misfit = 0;
  for (const double count : counts) {
    if (count > 0) misfit -= 2 * count * std::log(count / total);
  }
  return misfit;
}

/** The weighted means and squares of the clusters' coordinates, by Welford's updates. */
struct ClusterSpread {
  Vector masses;
  Vector means;
  double squares = 0;

  void add(Index slot, double value, double weight) {
    const double offset = value - means[slot];
    const double share = weight / (masses[slot] + weight);
    squares += masses[slot] * share * square(offset);
    masses[slot] += weight;
    means[slot] += share * offset;
  }
};

/** Infinite if the values differ only by rounding errors. */
double leastStep(Vector values) {
  sortMany(values);
  double least = kInfinity;
  for (Index at = 1; at < length(values); ++at) {
    const double step = values[at] - values[at - 1];
    if (step > 1e-12 * std::abs(values[at])) least = std::min(least, step);
  }
  return least;
}

}  // namespace

double resolutionOf(const ClusteringInput& input) {
  const Index count = length(input.weights);
  Vector logarithms;
  for (Index first = 0; first < length(input.points); first += count) {
    Vector column;
    for (Index point = 0; point < count; ++point) {
      if (input.weights[point] > 0) column.push_back(input.points[first + point]);
    }
    const double step = leastStep(std::move(column));
    if (step < kInfinity) logarithms.push_back(std::log(step));
  }
  return logarithms.empty() ? 0 : std::exp(sum(logarithms) / length(logarithms));
}

PartitionScore scorePartition(const ScaledCloud& cloud, const Partition& clusters, Values shifts,
                              double resolution) {
  const Index width = cloud.width;
  ClusterSpread spread{Vector(clusters.count * width), Vector(clusters.count * width)};
  Vector members(clusters.count);
  Vector keptAndFlagged(2);
  double misfit = 0;
  Index lastMember = -1;
  cloud.forEachCell([&](Index point, Range cell) {
    const double weight = cloud.weights[point];
    if (weight == 0) return;
    const Index cluster = clusters.labels[point];
    const bool isFlagged = !shifts.empty() && !allZero(cell.of(shifts));
    keptAndFlagged[isFlagged ? 1 : 0] += weight;
    if (!isFlagged && std::exchange(lastMember, point) != point) members[cluster] += weight;
    for (Index at = cell.begin; at < cell.end; ++at) {
      const double side = cloud.upper[at % width] - cloud.lower[at % width];
      // A constant coordinate tells nothing.
      if (side == 0) continue;
      misfit += 2 * weight * (std::log(cloud.lengthUnit) + (isFlagged ? std::log(side) : 0));
      if (!isFlagged) spread.add(cluster * width + at % width, cloud.points[at], weight);
    }
  });
  const double entries = sum(spread.masses);
  if (entries > 0) {
    // Rounded points repeat, and would be infinitely likely. No density may exceed 1 / resolution.
    constexpr double kTwoPi = 2 * std::numbers::pi;
    const double least = square(std::max(resolution / cloud.lengthUnit, kEpsilon)) / kTwoPi;
    const double variance = std::max(spread.squares / entries, least);
    misfit += entries * std::log(kTwoPi * variance) + spread.squares / variance;
  }
  misfit += misfitOfCounts(members) + misfitOfCounts(keptAndFlagged);
  const auto inUse = [](Values masses) {
    return std::count_if(masses.begin(), masses.end(), [](double mass) { return mass > 0; });
  };
  const Index shares = std::max<Index>(inUse(members) - 1, 0) + inUse(keptAndFlagged) - 1;
  return {misfit * cloud.weightUnit, static_cast<double>(inUse(spread.masses) + shares)};
}

}  // namespace sparsepath
